# The paper's steps. Up to `fit`, any graph takes them:
#
#     download → load ─┐
#                      ├→ detect → fit → independent_check → tables, figure and verify
#             generate ─┘
#
# PAPER_NETWORKS are rfid, karate, UKfaculty, USairports and enron. PAPER_GRAPHS are those and the synthetic three_blocks.
# On each, fast_greedy runs once, and infomap, label_prop, spinglass and louvain for as many seeds as config.yaml says.
# All are fitted under the convention "paper", and the tables show the first seed. Karate's row of Table 3 comes from:
#
#     results/work/karate/graph.npz
#     results/work/karate/detect/fast_greedy+infomap+label_prop+louvain.json and spinglass.json
#     results/work/karate/fit.json
#
# The input `code(...)` reruns a job when its script changes, or anything that the script imports. Of the package, these
# scripts import only bccm/core and the helpers for tables and figures.


rule download:
    """Fetch and check a file. The output says where it is, or why it could not be had."""
    input:
        code("download"),
        retry_stamp,
    output:
        "results/work/downloads/{file}.json",
    log:
        "results/logs/downloads/{file}.log",
    priority: 2
    # A cluster's nodes may be offline.
    localrule: True
    conda:
        ENVIRONMENT
    params:
        file=lambda wildcards: vars(DOWNLOADS[wildcards.file]),
    script:
        "../scripts/download.py"


rule load:
    """Read one of the paper's five networks. An edge of weight w counts as w edges."""
    input:
        code("load"),
        download="results/work/downloads/{network}.rda.json",
    output:
        "results/work/{network}/graph.npz",
    log:
        "results/logs/{network}/load.log",
    wildcard_constraints:
        network=one_of(PAPER_NETWORKS),
    priority: 2
    conda:
        ENVIRONMENT
    script:
        "../scripts/load.py"


rule generate:
    """Draw a synthetic graph, and keep its planted blocks."""
    input:
        code("generate"),
    output:
        graph="results/work/{network}/graph.npz",
        given="results/work/{network}/given.json",
    log:
        "results/logs/{network}/generate.log",
    wildcard_constraints:
        network=GENERATED,
    priority: 2
    conda:
        ENVIRONMENT
    params:
        name=lambda wildcards: network_of(wildcards).dataset.name,
        recipe=lambda wildcards: network_of(wildcards).recipe,
    script:
        "../scripts/generate.py"


rule detect:
    """Run igraph's algorithms on a graph. Each task is an algorithm, its first seed and its number of seeds."""
    input:
        code("detect"),
        graph="results/work/{network}/graph.npz",
    output:
        "results/work/{network}/detect/{algorithms}.json",
    log:
        "results/logs/{network}/detect-{algorithms}.log",
    wildcard_constraints:
        algorithms=r"(?!bccm)[\w+-]+",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        runtime=lambda wildcards, input, attempt: int(attempt * (240 + input.size_mb)),
    params:
        tasks=lambda wildcards: network_of(wildcards).batches[wildcards.algorithms],
        time_limits=lambda wildcards: network_of(wildcards).time_limits(wildcards.algorithms),
    script:
        "../scripts/detect.py"


rule fit:
    """Give each partition of a graph its AIC and BIC, by bccm/core/fit.py."""
    input:
        code("fit"),
        graph="results/work/{network}/graph.npz",
        runs=lambda wildcards: expand(
            "results/work/{network}/detect/{algorithms}.json",
            network=wildcards.network,
            algorithms=network_of(wildcards).batches_to_fit,
        ),
        given=given_partitions,
    output:
        "results/work/{network}/fit.json",
    log:
        "results/logs/{network}/fit.log",
    conda:
        ENVIRONMENT
    params:
        convention=lambda wildcards: network_of(wildcards).convention,
        blocks=lambda wildcards: network_of(wildcards).dataset.blocks,
    script:
        "../scripts/fit.py"


rule independent_check:
    """Score the paper's partitions again with a script that shares no code with bccm, and fail if it disagrees."""
    input:
        code("independent_check"),
        graphs=expand("results/work/{network}/graph.npz", network=[*PAPER_GRAPHS, "two_blocks"]),
        fits=expand("results/work/{network}/fit.json", network=[*PAPER_GRAPHS, "two_blocks"]),
    output:
        shown("results/tables/independent_check.csv", "independent_check", "Verification"),
    log:
        "results/logs/independent_check.log",
    conda:
        ENVIRONMENT
    params:
        partitions=[*PAPER_ALGORITHMS, "planted", "alternating", "one_block", "split"],
    script:
        "../scripts/independent_check.py"


rule equations:
    """Estimate the block matrices of equations 12 to 16, and score the shuffled labels of equation 15."""
    input:
        code("equations"),
        graphs=expand("results/work/{network}/graph.npz", network=SYNTHETIC_GRAPHS),
        given=expand("results/work/{network}/given.json", network=SYNTHETIC_GRAPHS),
        two_blocks="results/work/two_blocks/fit.json",
    output:
        "results/work/equations.json",
    log:
        "results/logs/equations.log",
    conda:
        ENVIRONMENT
    params:
        settings=config["synthetic"],
    script:
        "../scripts/equations.py"


rule tables:
    """Write the paper's tables from the checked scores, with the published values in brackets."""
    input:
        code("tables"),
        fits=expand("results/work/{network}/fit.json", network=PAPER_GRAPHS),
        equations="results/work/equations.json",
        check="results/tables/independent_check.csv",
    output:
        table_1=table_files("dyad_weights"),
        equations=table_files(*map(matrix_table, MATRICES), "random_assignments", "model_selection"),
        table_2=table_files("synthetic_comparison"),
        table_3=table_files("data_specifications", "clusters", "aic", "bic"),
        record="results/work/tables/paper.json",
    log:
        "results/logs/tables/paper.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/tables.py"


# Figures 1 and 2 are diagrams. Figures 3 and 4 show samples, which `layout` draws itself.
GRAPH_OF_FIGURE = {
    name: {"graph": f"results/work/{name}/graph.npz"} for name in ("three_blocks", "USairports")
}
INPUTS_OF_FIGURE = {
    "propensities": {},
    "block_matrix": {},
    "rings_degrees": {"layout": "results/work/layouts/rings_degrees.json"},
    "rings_blocks": {"layout": "results/work/layouts/rings_blocks.json"},
    "three_blocks": {"layout": "results/work/layouts/three_blocks.json", **GRAPH_OF_FIGURE["three_blocks"]},
    "USairports": {
        "layout": "results/work/layouts/USairports.json",
        **GRAPH_OF_FIGURE["USairports"],
        "fit": "results/work/USairports/fit.json",
        "check": "results/tables/independent_check.csv",
    },
}


rule layout:
    """Place the vertices of Figures 3 to 6, so that restyling them is quick."""
    input:
        code("layout"),
        unpack(lambda wildcards: GRAPH_OF_FIGURE.get(wildcards.figure, {})),
    output:
        "results/work/layouts/{figure}.json",
    log:
        "results/logs/layouts/{figure}.log",
    conda:
        ENVIRONMENT
    params:
        seed=config["figure_seed"],
    script:
        "../scripts/layout.py"


rule figure:
    """Draw one of Figures 1 to 6."""
    input:
        code("figure"),
        unpack(lambda wildcards: INPUTS_OF_FIGURE[wildcards.figure]),
    output:
        figure_files("figures/{figure}"),
    log:
        "results/logs/figures/{figure}.log",
    wildcard_constraints:
        figure=one_of(INPUTS_OF_FIGURE),
    conda:
        ENVIRONMENT
    params:
        caption=lambda wildcards: CAPTIONS[wildcards.figure],
    script:
        "../scripts/figure.py"


rule redraw_two_blocks:
    """Draw the two-block graph's edges anew many times, to judge its published AICs, which differ from ours."""
    input:
        code("redraw_two_blocks"),
        graph="results/work/two_blocks/graph.npz",
    output:
        "results/work/experiments/redraws.json",
    log:
        "results/logs/redraws.log",
    conda:
        ENVIRONMENT
    params:
        synthetic=config["synthetic"],
        redraws=config["redraws"],
    script:
        "../scripts/redraw_two_blocks.py"


rule verify:
    """Set each of the 139 numbers that the paper prints beside the regenerated one."""
    input:
        code("verify"),
        fits=expand("results/work/{network}/fit.json", network=PAPER_GRAPHS),
        equations="results/work/equations.json",
        check="results/tables/independent_check.csv",
        redraws="results/work/experiments/redraws.json",
    output:
        shown("results/verification.csv", "verification", "Verification"),
    log:
        "results/logs/verify.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/verify.py"


rule paper:
    """Make the paper's tables and figures, their verification and the independent check, and nothing else."""
    input:
        rules.tables.output,
        expand("figures/{figure}.{suffix}", figure=INPUTS_OF_FIGURE, suffix=["png", "pdf"]),
        "results/verification.csv",
        "results/tables/independent_check.csv",
