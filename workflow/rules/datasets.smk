# The user's own data sets. They take the steps of a study's network, and then each gets a page.

DATASETS = [name.removeprefix("datasets/") for name in NETWORKS if name.startswith("datasets/")]
ANALYSIS = {
    "graph": "results/work/datasets/{dataset}/graph.npz",
    "given": "results/work/datasets/{dataset}/given.json",
    "refit": "results/work/datasets/{dataset}/refit.json",
}
# The settings on which each output depends.
OF_TABLES = ("blocks", "family", "criterion", "first_seed", "folds", "time_limits")
OF_REGRESSION = ("blocks", "covariates", "regression_partition", "regression_degrees", "missing")
OF_PAGE = (*OF_TABLES, *OF_REGRESSION, "top", "pairs")


rule check_covariates:
    """Refuse covariates or pairs that the page could not use. This has priority too."""
    input:
        code("check_covariates"),
        files_of(*OF_PAGE),
        graph=ANALYSIS["graph"],
        given=ANALYSIS["given"],
    output:
        "results/work/datasets/{dataset}/covariates_checked.json",
    log:
        "results/logs/datasets/{dataset}/check_covariates.log",
    priority: 3
    conda:
        ENVIRONMENT
    params:
        dataset=settings(*OF_PAGE),
    script:
        "../scripts/check_covariates.py"


rule dataset_outputs:
    """Write a data set's comparison, labels and propensities, and draw its best partitions."""
    input:
        code("dataset_outputs"),
        **ANALYSIS,
        compiled="results/work/compiled.json",
    output:
        tables=table_files("comparison", folder="results/datasets/{dataset}"),
        labels="results/datasets/{dataset}/labels.csv",
        omega="results/datasets/{dataset}/omega.csv",
        figures=figure_files("figures/datasets/{dataset}/network", "network")
        + figure_files("figures/datasets/{dataset}/omega", "omega"),
    log:
        "results/logs/datasets/{dataset}/outputs.log",
    conda:
        ENVIRONMENT
    params:
        dataset=settings(*OF_TABLES),
        figure_seed=config["figure_seed"],
    script:
        "../scripts/dataset_outputs.py"


rule regression:
    """Write and draw the coefficients of a data set's covariates."""
    input:
        code("regression"),
        files_of(*OF_REGRESSION),
        **ANALYSIS,
    output:
        tables=table_files("regression", folder="results/datasets/{dataset}"),
        figures=figure_files("figures/datasets/{dataset}/coefficients", "coefficients"),
    log:
        "results/logs/datasets/{dataset}/regression.log",
    conda:
        ENVIRONMENT
    params:
        dataset=settings(*OF_REGRESSION),
    script:
        "../scripts/regression.py"


rule dataset_page:
    """Write a data set's page."""
    input:
        code("dataset_page"),
        files_of(*OF_PAGE),
        **ANALYSIS,
        compiled="results/work/compiled.json",
        checked="results/work/datasets/{dataset}/covariates_checked.json",
    output:
        "results/datasets/{dataset}/report.html",
    log:
        "results/logs/datasets/{dataset}/page.log",
    conda:
        ENVIRONMENT
    params:
        dataset=settings(*OF_PAGE),
    script:
        "../scripts/dataset_page.py"


rule datasets:
    """Make all that belongs to the user's data sets, and nothing else."""
    input:
        expand(rules.dataset_outputs.output, dataset=DATASETS, allow_missing=True),
        expand("results/datasets/{dataset}/report.html", dataset=DATASETS),
        expand(
            rules.regression.output,
            dataset=[name for name in DATASETS if NETWORKS[f"datasets/{name}"].dataset.covariates],
            allow_missing=True,
        ),
