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
        blocks=lambda wildcards: DATASETS[wildcards.dataset].dataset.blocks,
        convention=of_dataset("convention"),
        variants=of_dataset("variants"),
        batches=of_dataset("batches"),
        code=fingerprint("fit", "fits"),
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
        code=fingerprint("scores", "tables"),
    script:
        "../scripts/scores.py"


rule own_outputs:
    input:
        **ANALYSIS,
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
        dataset=settings("blocks", "family", "criterion", "first_seed"),
        figure_seed=config["figure_seed"],
        code=fingerprint("dataset_outputs", "figures"),
    script:
        "../scripts/dataset_outputs.py"


rule regression:
    input:
        **ANALYSIS,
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
        dataset=of_dataset("settings_to_analyse"),
        code=fingerprint("regression", "figures"),
    script:
        "../scripts/regression.py"


rule dataset_report:
    input:
        **ANALYSIS,
        kernel=KERNEL,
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
        dataset=of_dataset("settings_of_page"),
        code=fingerprint("dataset_report", "pages"),
    script:
        "../scripts/dataset_report.py"
