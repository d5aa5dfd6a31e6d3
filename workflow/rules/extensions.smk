# What goes beyond the paper: the model's own search, Pólya's urn, the experiments of the catalogue, and the report.

DRAWN_BY = {figure: name for name, entry in EXPERIMENTS.items() for figure in entry.figures}
# Whatever prints the paper's scores takes these, and so waits for the independent check.
PAPER_RESULTS = {
    "refits": expand("results/work/{network}/refit.json", network=PAPER_GRAPHS),
    "equations": "results/work/equations.json",
    "check": "results/tables/independent_check.csv",
}


rule compile_search:
    """Fill numba's cache once, rather than in every search that starts at the same time."""
    input:
        code("compile_search"),
    output:
        "results/work/compiled.json",
    log:
        "results/logs/compile_search.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/compile_search.py"


rule search:
    """Run the model's own search for blocks on a graph, as `detect` runs igraph's algorithms."""
    input:
        code("search"),
        graph="results/work/{network}/graph.npz",
        compiled="results/work/compiled.json",
    output:
        "results/work/{network}/detect/{algorithms}.json",
    log:
        "results/logs/{network}/detect-{algorithms}.log",
    wildcard_constraints:
        algorithms=r"bccm[\w-]*",
    conda:
        ENVIRONMENT
    params:
        tasks=lambda wildcards: network_of(wildcards).batches[wildcards.algorithms],
        dataset=settings("blocks", "family", "criterion"),
        further=lambda wildcards: network_of(wildcards).further_searches,
    script:
        "../scripts/search.py"


rule refit:
    """Add to the scores of `fit` those under other conventions and under Pólya's urn."""
    input:
        code("refit"),
        graph="results/work/{network}/graph.npz",
        given=given_partitions,
        fit="results/work/{network}/fit.json",
        runs=lambda wildcards: expand(
            "results/work/{network}/detect/{algorithms}.json",
            network=wildcards.network,
            algorithms=network_of(wildcards).further_batches,
        ),
    output:
        "results/work/{network}/refit.json",
    log:
        "results/logs/{network}/refit.log",
    conda:
        ENVIRONMENT
    params:
        convention=lambda wildcards: network_of(wildcards).convention,
        blocks=lambda wildcards: network_of(wildcards).dataset.blocks,
    script:
        "../scripts/refit.py"


rule scores:
    """Write the standard scores of the paper's graphs and of all data sets into one table."""
    input:
        code("scores"),
        refits=PAPER_RESULTS["refits"] + expand(ANALYSIS["refit"], dataset=DATASETS),
    output:
        shown("results/scores.csv", "scores", "Tables"),
    log:
        "results/logs/scores.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/scores.py"


rule experiment:
    """Call an experiment's `compute`."""
    input:
        unpack(lambda wildcards: inputs_of_experiment(wildcards.experiment, "experiment", "compute")),
    output:
        "results/work/experiments/{experiment}.json",
    log:
        "results/logs/compute/{experiment}.log",
    wildcard_constraints:
        experiment=one_of(filter(has_compute, EXPERIMENTS)),
    conda:
        ENVIRONMENT
    params:
        experiment=lambda wildcards: wildcards.experiment,
        settings=lambda wildcards: settings_of_experiment(wildcards.experiment),
        studies=lambda wildcards: studies_of_experiment(wildcards.experiment),
    script:
        "../scripts/experiment.py"


rule experiment_figure:
    """Call an experiment's `figure`."""
    input:
        unpack(
            lambda wildcards: inputs_of_experiment(DRAWN_BY[wildcards.figure], "experiment_figure", "figure")
        ),
    output:
        figure_files("figures/{figure}"),
    log:
        "results/logs/figures/{figure}.log",
    wildcard_constraints:
        figure=one_of(DRAWN_BY),
    conda:
        ENVIRONMENT
    params:
        experiment=lambda wildcards: DRAWN_BY[wildcards.figure],
        settings=lambda wildcards: settings_of_experiment(DRAWN_BY[wildcards.figure]),
        studies=lambda wildcards: studies_of_experiment(DRAWN_BY[wildcards.figure]),
        caption=lambda wildcards: EXPERIMENTS[DRAWN_BY[wildcards.figure]].figures[wildcards.figure],
    script:
        "../scripts/experiment_figure.py"


# One job calls an experiment's `tables`, and writes all of them.
TABULATED = [name for name, entry in EXPERIMENTS.items() if entry.tables]
for experiment in TABULATED:

    rule:
        name:
            f"tabulate_{experiment}"
        input:
            unpack(
                lambda wildcards, name=experiment: inputs_of_experiment(name, "experiment_tables", "tables")
            ),
        output:
            tables=table_files(*EXPERIMENTS[experiment].tables),
            record=f"results/work/tables/{experiment}.json",
        log:
            f"results/logs/tables/{experiment}.log",
        conda:
            ENVIRONMENT
        params:
            experiment=experiment,
            settings=settings_of_experiment(experiment),
            studies=studies_of_experiment(experiment),
            names=list(EXPERIMENTS[experiment].tables),
        script:
            "../scripts/experiment_tables.py"


rule report:
    """Write the replication article, as Markdown and as a page, once everything else is made."""
    input:
        code("report"),
        rules.paper.input,
        rules.datasets.input,
        rules.studies.input,
        [outputs_of_experiment(name) for name in EXPERIMENTS],
        **PAPER_RESULTS,
        verification="results/verification.csv",
        measurements="results/work/experiments/statements.json",
        tables=expand("results/work/tables/{name}.json", name=["paper", *TABULATED]),
        user_datasets=expand(ANALYSIS["refit"], dataset=DATASETS),
    output:
        page="results/report.html",
        markdown="docs/reproduction.md",
    log:
        "results/logs/report.log",
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: yaml.safe_dump(config, sort_keys=False, allow_unicode=True),
        studies=list(STUDIES),
        commit=lambda wildcards: working_folder.describe_commit(ROOT),
    script:
        "../scripts/report.py"
