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
        scoring=of_dataset("scoring"),
        batches=of_dataset("batches"),
        code=code("fit"),
    script:
        "../scripts/fit.py"


rule scores:
    input:
        expand(FIT, dataset=DATASETS),
    output:
        shown("results/scores.csv", "scores", "Tables"),
    log:
        "results/logs/scores.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        code=code("scores"),
    script:
        "../scripts/scores.py"


rule own_outputs:
    input:
        graph=GRAPH,
        fit=FIT,
        kernel=KERNEL,
    output:
        tables=tables(["comparison"], "results/datasets/{dataset}"),
        labels="results/datasets/{dataset}/labels.csv",
        omega="results/datasets/{dataset}/omega.csv",
        figures=figure("figures/datasets/{dataset}/network", "network")
        + figure("figures/datasets/{dataset}/omega", "omega"),
    log:
        "results/logs/{dataset}/outputs.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(30),
    params:
        seed=config["figure_seed"],
        code=code("own_outputs"),
    script:
        "../scripts/own_outputs.py"


rule regression:
    input:
        graph=GRAPH,
        partitions=rules.partitions.output.partitions,
    output:
        tables=tables(["regression"], "results/datasets/{dataset}"),
        figures=figure("figures/datasets/{dataset}/coefficients", "coefficients"),
    log:
        "results/logs/{dataset}/regression.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: 2000 * attempt
        + memory(wildcards, input, attempt),
        runtime=minutes(30),
    params:
        settings=of_dataset("regression"),
        code=code("regression"),
    script:
        "../scripts/regression.py"


rule dataset_report:
    input:
        graph=GRAPH,
        fit=FIT,
        kernel=KERNEL,
        partitions=rules.partitions.output.partitions,
        doubts=rules.partitions.output.doubts,
    output:
        "results/datasets/{dataset}/report.html",
    log:
        "results/logs/{dataset}/report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_from(3500),
        runtime=minutes(120),
    params:
        regression=of_dataset("regression"),
        family=of_dataset("family"),
        seed=config["first_seed"],
        code=code("dataset_report"),
    script:
        "../scripts/dataset_report.py"
