# A study is the paper's experiment on other graphs. Its files are read here, and its synthetic graphs are drawn by
# `generate`. Both then take the paper's steps `detect` and `fit`, in results/work/studies/{study}/.


rule load_file:
    """Read a graph from a file in any format."""
    input:
        code("load_file"),
        lambda wildcards: files_of(*network_of(wildcards).settings_to_load)(wildcards),
        download=download_record,
    output:
        "results/work/{network}/graph.npz",
    log:
        "results/logs/{network}/load.log",
    wildcard_constraints:
        network=FROM_FILES,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: attempt * network_of(wildcards).megabytes_to_read,
    params:
        dataset=lambda wildcards: settings(*network_of(wildcards).settings_to_load)(wildcards),
        sha256=lambda wildcards: network_of(wildcards).sha256,
        is_in_study=lambda wildcards: wildcards.network.startswith("studies/"),
        place=place_in_sheet,
    script:
        "../scripts/load_file.py"


rule load_partitions:
    """Read and check the user's own partitions. This has priority, so that a mistake shows early."""
    input:
        code("load_partitions"),
        files_of("partitions", "missing"),
        graph="results/work/{network}/graph.npz",
    output:
        "results/work/{network}/given.json",
    log:
        "results/logs/{network}/partitions.log",
    wildcard_constraints:
        network=FROM_FILES,
    priority: 3
    conda:
        ENVIRONMENT
    params:
        dataset=settings("partitions", "blocks", "missing"),
        place=place_in_sheet,
    script:
        "../scripts/load_partitions.py"


rule study_tables:
    """Write a study's scores, its four parts of Table 3, its wins and its labels."""
    input:
        code("study_tables"),
        rows_of_study,
        fits=lambda wildcards: expand(
            "results/work/{network}/fit.json", network=STUDIES[wildcards.study].networks
        ),
        runs=runs_to_compare_with_planted,
    output:
        scores="results/studies/{study}/scores.csv",
        tables=table_files(
            "data_specifications", "clusters", "aic", "bic", "wins", folder="results/studies/{study}"
        ),
        labels=directory("results/studies/{study}/labels"),
    log:
        "results/logs/studies/{study}/tables.log",
    conda:
        ENVIRONMENT
    params:
        study=lambda wildcards: STUDIES[wildcards.study].description,
    script:
        "../scripts/study_tables.py"


rule study_figure:
    """Compare the algorithms over all networks of a study."""
    input:
        code("study_figure"),
        rows_of_study,
        fits=lambda wildcards: expand(
            "results/work/{network}/fit.json", network=STUDIES[wildcards.study].networks
        ),
    output:
        figure_files("figures/studies/{study}/comparison", "study"),
    log:
        "results/logs/studies/{study}/figure.log",
    conda:
        ENVIRONMENT
    params:
        study=lambda wildcards: STUDIES[wildcards.study].description,
    script:
        "../scripts/study_figure.py"


rule studies:
    """Make the tables and the figure of every study, and nothing else."""
    input:
        expand(rules.study_tables.output, study=STUDIES, allow_missing=True),
        expand(rules.study_figure.output, study=STUDIES, allow_missing=True),
