rule consistency:
    input:
        RECORDS,
    output:
        rows="results/work/consistency.json",
        tables=tables(["consistency"]),
        figures=figures(["consistency"]),
    log:
        "results/logs/consistency.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=4000,
        runtime=minutes(60),
    params:
        settings=config["consistency"],
        code=code("consistency"),
    script:
        "../scripts/consistency.py"


rule recovery:
    input:
        rules.compile_search.output,
    output:
        rows="results/work/recovery.json",
        tables=tables(["recovery"]),
        figures=figures(["recovery"]),
    log:
        "results/logs/recovery.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=4000,
        runtime=minutes(120),
    params:
        settings=config["recovery"],
        code=code("recovery"),
    script:
        "../scripts/recovery.py"
