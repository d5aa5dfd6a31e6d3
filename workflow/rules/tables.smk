rule tables:
    input:
        **STUDY,
    output:
        tables(outputs.PAPER_TABLES + outputs.STUDY_TABLES),
    log:
        "results/logs/tables.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        code=code("tables"),
    script:
        "../scripts/tables.py"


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
    output:
        tables=tables(["comparison"], "results/datasets/{dataset}"),
        labels="results/datasets/{dataset}/labels.csv",
        omega="results/datasets/{dataset}/omega.csv",
        figures=figures(["network", "omega"], "figures/datasets/{dataset}"),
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
