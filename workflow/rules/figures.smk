rule illustrations:
    input:
        RECORDS,
    output:
        figures(["propensities", "block_matrix", "rings_degrees", "rings_blocks"]),
    log:
        "results/logs/illustrations.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        seed=config["figure_seed"],
        code=code("illustrations"),
    script:
        "../scripts/illustrations.py"


rule three_blocks_figure:
    input:
        rules.three_blocks.output.graph,
    output:
        figures(["three_blocks"]),
    log:
        "results/logs/three_blocks_figure.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=4000,
        runtime=minutes(10),
    params:
        seed=config["figure_seed"],
        code=code("three_blocks_figure"),
    script:
        "../scripts/three_blocks_figure.py"


rule airports_figure:
    input:
        graph=GRAPH.format(dataset="USairports"),
        fit=FIT.format(dataset="USairports"),
    output:
        figures(["USairports"]),
    log:
        "results/logs/airports_figure.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        seed=config["figure_seed"],
        code=code("airports_figure"),
    script:
        "../scripts/airports_figure.py"


rule study_figures:
    input:
        **STUDY,
    output:
        figures(["stability", "conventions", "search"]),
    log:
        "results/logs/study_figures.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    params:
        code=code("study_figures"),
    script:
        "../scripts/study_figures.py"
