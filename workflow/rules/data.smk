rule download:
    """Local, since a cluster's nodes often have no network."""
    input:
        RECORDS,
    output:
        DOWNLOAD,
    log:
        "results/logs/{dataset}/download.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_from(500),
        runtime=minutes(60),
    params:
        file=lambda wildcards: vars(DATASETS[wildcards.dataset].download),
        attempt=lambda wildcards: ATTEMPTS[wildcards.dataset],
        code=fingerprint("download", "fits"),
    script:
        "../scripts/download.py"


# Settled before any job runs, since the downloads rewrite what this reads.
STATUS = {
    folder: str(rules.download.output[0]).replace("{dataset}", folder)
    for folder, dataset in DATASETS.items()
    if dataset.download
}
ATTEMPTS = {
    folder: next_attempt(DATASETS[folder].download, path, config["require_data"])
    for folder, path in STATUS.items()
}
if workflow.is_main_process:
    running.announce_at_exit(STATUS.values())


rule load_network:
    input:
        status=DOWNLOAD,
    output:
        GRAPH,
    log:
        "results/logs/{dataset}/load.log",
    wildcard_constraints:
        dataset=one_of(NETWORKS),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        code=fingerprint("load_network", "fits"),
    script:
        "../scripts/load_network.py"


rule load:
    input:
        RECORDS,
        status=lambda wildcards: (
            DOWNLOAD.format(**wildcards) if wildcards.dataset in STATUS else []
        ),
    output:
        GRAPH,
    log:
        "results/logs/{dataset}/load.log",
    wildcard_constraints:
        dataset=one_of(USER_DATASETS),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: attempt
        * DATASETS[wildcards.dataset].megabytes_to_read,
        runtime=minutes(30),
    params:
        dataset=of_dataset("settings_to_load"),
        sha256=of_dataset("sha256"),
        code=fingerprint("load", "fits"),
    script:
        "../scripts/load.py"


rule partitions:
    input:
        GRAPH,
    output:
        PARTITIONS,
    log:
        "results/logs/{dataset}/partitions.log",
    wildcard_constraints:
        dataset=one_of(USER_DATASETS),
    priority: 3
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        dataset=settings("partitions", "blocks", "missing"),
        code=fingerprint("partitions", "fits"),
    script:
        "../scripts/partitions.py"
