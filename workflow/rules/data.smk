rule download:
    """Local, since a cluster's nodes often have no network."""
    input:
        RECORDS,
    output:
        "results/work/{dataset}/download.json",
    log:
        "results/logs/{dataset}/download.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=minutes(60),
    params:
        name=of_dataset("name"),
        file=of_dataset("download"),
        attempt=lambda wildcards: ATTEMPTS[wildcards.dataset],
        code=code("download"),
    script:
        "../scripts/download.py"


rule load:
    input:
        RECORDS,
        status=lambda wildcards: STATUS.get(wildcards.dataset, []),
    output:
        GRAPH,
    log:
        "results/logs/{dataset}/load.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: attempt
        * DATASETS[wildcards.dataset].megabytes_to_read,
        runtime=minutes(30),
    params:
        reading=of_dataset("reading"),
        code=code("load"),
    script:
        "../scripts/load.py"


rule partitions:
    input:
        GRAPH,
    output:
        "results/work/{dataset}/partitions.json",
    log:
        "results/logs/{dataset}/partitions.log",
    priority: 3
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        sources=of_dataset("partitions"),
        blocks=of_dataset("blocks"),
        code=code("partitions"),
    script:
        "../scripts/partitions.py"
