# What goes beyond the paper: the model's own search, Pólya's urn, the experiments of the catalogue, and the report.


rule compile_search:
    """Fill numba's cache once, rather than in every search that starts at the same time."""
    input:
        RECORDS,
    output:
        KERNEL,
    log:
        "results/logs/compile_search.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("compile_search", "search"),
    script:
        "../scripts/compile_search.py"


rule search:
    """Run the model's own search for blocks on a graph, for a range of seeds."""
    input:
        GRAPH,
        KERNEL,
    output:
        "results/work/{dataset}/detect/{batch}.json",
    log:
        "results/logs/{dataset}/detect-{batch}.log",
    wildcard_constraints:
        batch=r"bccm-\d+",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=60),
    params:
        tasks=lambda wildcards: PLAN[wildcards.dataset].batches[wildcards.batch],
        dataset=settings("blocks", "family"),
        criteria=of_dataset("search_criteria"),
        code=fingerprint("search", "search"),
    script:
        "../scripts/search.py"


rule load_attributes:
    """Read one of the five networks with its names and attributes, for the experiments."""
    input:
        DOWNLOAD,
    output:
        "results/work/{dataset}/attributed.npz",
    log:
        "results/logs/{dataset}/attributes.log",
    wildcard_constraints:
        dataset=one_of(NETWORKS),
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("load_attributes", "toolkit"),
    script:
        "../scripts/load_attributes.py"


rule score_study:
    """Score all partitions of one of the paper's graphs, under every convention and both urns."""
    input:
        graph=GRAPH,
        runs=all_runs,
        planted=lambda wildcards: PLANTED.get(wildcards.dataset, []),
    output:
        SCORES,
    log:
        "results/logs/{dataset}/score.log",
    wildcard_constraints:
        dataset=one_of(PAPER_GRAPHS),
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=30),
    params:
        batches=of_dataset("batches"),
        code=fingerprint("score_study", "toolkit"),
    script:
        "../scripts/score_study.py"


rule scores:
    """Write every partition of every data set into one table."""
    input:
        expand(SCORES, dataset=PLAN),
    output:
        shown("results/scores.csv", "scores", "Tables"),
    log:
        "results/logs/scores.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("scores", "tables"),
    script:
        "../scripts/scores.py"


rule compute:
    """Call an experiment's `compute`."""
    input:
        unpack(lambda wildcards: needs(wildcards.experiment)),
    output:
        RESULT,
    log:
        "results/logs/compute/{experiment}.log",
    wildcard_constraints:
        experiment=one_of(COMPUTED),
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=120, megabytes=4000),
    params:
        module=lambda wildcards: module_of(wildcards.experiment),
        settings=lambda wildcards: settings_of(wildcards.experiment, config),
        code=lambda wildcards: fingerprint(
            "compute", "experiments", file_of(wildcards.experiment)
        ),
    script:
        "../scripts/compute.py"


rule figure:
    """Call an experiment's `figure`."""
    input:
        unpack(lambda wildcards: needs_to_show(DRAWN_BY[wildcards.figure])),
    output:
        figure("figures/{figure}", "figure"),
    log:
        "results/logs/figures/{figure}.log",
    wildcard_constraints:
        figure=one_of(DRAWN_BY),
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        module=lambda wildcards: module_of(DRAWN_BY[wildcards.figure]),
        settings=lambda wildcards: settings_of(DRAWN_BY[wildcards.figure], config),
        caption=lambda wildcards: EXPERIMENTS[DRAWN_BY[wildcards.figure]].figures[
            wildcards.figure
        ],
        code=lambda wildcards: fingerprint(
            "figure", "figures", file_of(DRAWN_BY[wildcards.figure])
        ),
    script:
        "../scripts/figure.py"


# One job for all tables of an experiment, since starting a job takes longer than making a table.
for experiment in TABULATED:

    rule:
        name:
            f"tabulate_{experiment}"
        input:
            **needs_to_show(experiment),
        output:
            tables=tables(EXPERIMENTS[experiment].tables),
            record=TABLES.format(experiment=experiment),
        log:
            f"results/logs/tables/{experiment}.log",
        conda:
            ENVIRONMENT
        resources:
            **limits(minutes=10),
        params:
            module=module_of(experiment),
            settings=settings_of(experiment, config),
            names=list(EXPERIMENTS[experiment].tables),
            code=fingerprint("tables", "tables", file_of(experiment)),
        script:
            "../scripts/tables.py"


for experiment in EXPERIMENTS:

    rule:
        name:
            experiment
        input:
            targets(experiment),


rule report:
    """Write the reviewer's report, once everything else is made."""
    input:
        rules.paper.input,
        [targets(experiment) for experiment in EXPERIMENTS],
        rules.datasets.input,
        **STUDY,
        tables=expand(TABLES, experiment=TABULATED),
        figures=expand("figures/{figure}.png", figure=[*PAPER_FIGURES, *DRAWN_BY]),
        user_datasets=expand(SCORES, dataset=USER_DATASETS),
        captions=[ROOT / f"workflow/captions/{name}.rst" for name in PAPER_FIGURES],
        account=ROOT / "docs/reproduction.md",
        redraws=RESULT.format(experiment="redraws"),
    output:
        REPORT,
    log:
        "results/logs/report.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        settings=lambda wildcards: yaml.safe_dump(
            config, sort_keys=False, allow_unicode=True
        ),
        commit=running.describe_commit(ROOT),
        code=fingerprint("report", "report"),
    script:
        "../scripts/report.py"


# Further names for some outputs, which earlier releases had as targets.
PAPER_TABLES = [
    rules.table_1.output,
    rules.synthetic_tables.output,
    rules.table_2.output,
    rules.table_3.output,
]
for name, outputs in {
    "tables": PAPER_TABLES,
    "tabulate_tables": PAPER_TABLES,
    "illustrations": [rules.figures_1_and_2.output, rules.figures_3_and_4.output],
    "three_blocks_figure": rules.figure_5.output,
    "airports_figure": rules.figure_6.output,
    "own_search": targets("bccm_search"),
}.items():

    rule:
        name:
            name
        input:
            outputs,
