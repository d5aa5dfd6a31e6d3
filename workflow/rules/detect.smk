rule detect:
    input:
        GRAPH,
    output:
        "results/work/{dataset}/detect/{batch}.json",
    log:
        "results/logs/{dataset}/detect-{batch}.log",
    wildcard_constraints:
        batch=r"(?!bccm)[\w-]+",
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(240),
    params:
        tasks=lambda wildcards: DATASETS[wildcards.dataset].batches[wildcards.batch],
        time_limits=lambda wildcards: DATASETS[wildcards.dataset].time_limits(
            wildcards.batch
        ),
        code=fingerprint("detect", "fits"),
    script:
        "../scripts/detect.py"


rule search:
    input:
        GRAPH,
        KERNEL,
    output:
        "results/work/{dataset}/detect/{batch}.json",
    log:
        "results/logs/{dataset}/detect-{batch}.log",
    wildcard_constraints:
        batch=r"bccm-\d+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(60),
    params:
        tasks=lambda wildcards: DATASETS[wildcards.dataset].batches[wildcards.batch],
        dataset=settings("blocks", "family"),
        criteria=of_dataset("search_criteria"),
        code=fingerprint("search", "search"),
    script:
        "../scripts/search.py"


rule compile_search:
    """Fill numba's cache once, rather than in every search that starts at the same time."""
    input:
        RECORDS,
    output:
        KERNEL,
    log:
        "results/logs/compile_search.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        code=fingerprint("compile_search", "search"),
    script:
        "../scripts/compile_search.py"
