# The user's own data sets. They share the rules `download` and `detect` with the paper, and `search` with its extensions.


rule load:
    """Read a data set's graph, from a file in any format."""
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
    resources:
        mem_mb=lambda wildcards, attempt: attempt
        * PLAN[wildcards.dataset].megabytes_to_read,
        runtime=limits(minutes=30)["runtime"],
    params:
        dataset=of_dataset("settings_to_load"),
        sha256=of_dataset("sha256"),
        code=fingerprint("load", "toolkit"),
    script:
        "../scripts/load.py"


rule partitions:
    """Read and check the user's own partitions, before any algorithm runs."""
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
    resources:
        **limits(minutes=10),
    params:
        dataset=settings("partitions", "blocks", "missing"),
        code=fingerprint("partitions", "toolkit"),
    script:
        "../scripts/partitions.py"


rule check_input:
    """Refuse covariates or pairs that the page could not use, before any algorithm runs."""
    input:
        graph=GRAPH,
        partitions=PARTITIONS,
    output:
        "results/work/{dataset}/checked.json",
    log:
        "results/logs/{dataset}/check_input.log",
    priority: 3
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=30, megabytes=3500),
    params:
        dataset=of_dataset("settings_of_page"),
        code=fingerprint("check_input", "tables"),
    script:
        "../scripts/check_input.py"


rule score:
    """Score all partitions of a data set, under both urns."""
    input:
        graph=GRAPH,
        given=PARTITIONS,
        runs=all_runs,
    output:
        SCORES,
    log:
        "results/logs/{dataset}/score.log",
    wildcard_constraints:
        dataset=one_of(USER_DATASETS),
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=30),
    params:
        blocks=lambda wildcards: PLAN[wildcards.dataset].dataset.blocks,
        batches=of_dataset("batches"),
        code=fingerprint("score", "toolkit"),
    script:
        "../scripts/score.py"


rule own_outputs:
    """Write a data set's comparison, labels and propensities, and draw its best partitions."""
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
    resources:
        **limits(minutes=30),
    params:
        dataset=settings(
            "blocks", "family", "criterion", "first_seed", "folds", "time_limits"
        ),
        figure_seed=config["figure_seed"],
        code=fingerprint("dataset_outputs", "figures"),
    script:
        "../scripts/dataset_outputs.py"


rule regression:
    """Write and draw the coefficients of a data set's covariates."""
    input:
        **ANALYSIS,
    output:
        tables=tables(["regression"], "results/datasets/{dataset}"),
        figures=figure("figures/datasets/{dataset}/coefficients", "coefficients"),
    log:
        "results/logs/{dataset}/regression.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=30, megabytes=3500),
    params:
        dataset=of_dataset("settings_to_analyse"),
        code=fingerprint("regression", "figures"),
    script:
        "../scripts/regression.py"


rule dataset_report:
    """Write a data set's page."""
    input:
        **ANALYSIS,
        kernel=KERNEL,
        checked=rules.check_input.output,
    output:
        "results/datasets/{dataset}/report.html",
    log:
        "results/logs/{dataset}/report.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=120, megabytes=3500),
    params:
        dataset=of_dataset("settings_of_page"),
        code=fingerprint("dataset_report", "pages"),
    script:
        "../scripts/dataset_report.py"


rule datasets:
    """Make all that belongs to the user's data sets, and nothing else."""
    input:
        expand(rules.own_outputs.output, dataset=USER_DATASETS),
        expand(rules.dataset_report.output, dataset=USER_DATASETS),
        expand(rules.regression.output, dataset=WITH_COVARIATES),
