rule fit:
    input:
        graph=GRAPH,
        given=given_partitions,
        batches=detections,
    output:
        FIT,
    log:
        "results/logs/{dataset}/fit.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(30),
    params:
        blocks=of_dataset("blocks"),
        is_paper=of_dataset("is_paper"),
        batches=of_dataset("batches"),
        code=code("fit"),
    script:
        "../scripts/fit.py"
