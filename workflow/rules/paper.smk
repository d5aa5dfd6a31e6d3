# The paper, from its data to its tables and figures: download → load → detect → fit → check → tables → figures.
# These jobs use bccm/core, with its errors.py and options.py, and else only what writes tables and draws figures.
# The score of Tables 2 and 3 is stated most briefly in ../scripts/independent_check.py.
#
# PAPER_GRAPHS are the five NETWORKS (rfid, karate, UKfaculty, USairports, enron) and the synthetic three_blocks.
# On each of them fast_greedy runs once, and infomap, label_prop, spinglass and louvain for as many seeds as config.yaml
# says. The tables show the first seed. PLAN divides the runs into batches: results/work/karate/detect/quick.json has the
# first seeds of karate's quick algorithms, fast_greedy among them.
#
# Other names come from common.smk, and say nothing about the paper. `limits` gives a job its time and memory, and
# ENVIRONMENT its packages. `fingerprint` reruns it when its code changes, and RECORDS when .snakemake/ has been deleted.

# The one graph whose planted blocks are scored beside those that the algorithms find.
PLANTED = {"three_blocks": "results/work/three_blocks/partitions.json"}


rule download:
    """Fetch and check a network. The output says where its file is, or why it could not be had."""
    input:
        RECORDS,
    output:
        "results/work/{dataset}/download.json",
    log:
        "results/logs/{dataset}/download.log",
    # A cluster's nodes may be offline.
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=60, megabytes=500),
    params:
        file=lambda wildcards: vars(PLAN[wildcards.dataset].download),
        attempt=lambda wildcards: ATTEMPTS[wildcards.dataset],
        code=fingerprint("download", "numbers"),
    script:
        "../scripts/download.py"


rule load_network:
    """Read the edges of one of the five real networks. An edge of weight w counts as w edges."""
    input:
        "results/work/{dataset}/download.json",
    output:
        "results/work/{dataset}/graph.npz",
    log:
        "results/logs/{dataset}/load.log",
    wildcard_constraints:
        dataset=one_of(NETWORKS),
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("load_network", "numbers"),
    script:
        "../scripts/load_network.py"


rule three_blocks:
    """Draw the synthetic graph of Table 2 and Figure 5, from R's random stream as the paper did."""
    input:
        RECORDS,
    output:
        graph="results/work/three_blocks/graph.npz",
        partitions="results/work/three_blocks/partitions.json",
    log:
        "results/logs/three_blocks/generate.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10, megabytes=4000),
    params:
        settings={key: config["synthetic"][key] for key in ("vertices", "edges")},
        seed=config["synthetic"]["seeds"]["three_blocks"],
        code=fingerprint("three_blocks", "numbers"),
    script:
        "../scripts/three_blocks.py"


rule detect:
    """Run a batch of igraph's algorithms on a graph. Each task is an algorithm and a range of seeds."""
    input:
        "results/work/{dataset}/graph.npz",
    output:
        "results/work/{dataset}/detect/{batch}.json",
    log:
        "results/logs/{dataset}/detect-{batch}.log",
    wildcard_constraints:
        # The other batches are those of the model's own search, in extensions.smk.
        batch=r"(?!bccm)[\w-]+",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=240),
    params:
        tasks=lambda wildcards: PLAN[wildcards.dataset].batches[wildcards.batch],
        time_limits=lambda wildcards: PLAN[wildcards.dataset].time_limits(
            wildcards.batch
        ),
        code=fingerprint("detect", "numbers"),
    script:
        "../scripts/detect.py"


rule fit:
    """Give every partition of a graph its AIC and BIC, by bccm/core/fit.py under the paper's convention."""
    input:
        graph="results/work/{dataset}/graph.npz",
        runs=lambda wildcards: expand(
            "results/work/{dataset}/detect/{batch}.json",
            dataset=wildcards.dataset,
            batch=PLAN[wildcards.dataset].igraph_batches,
        ),
        planted=lambda wildcards: PLANTED.get(wildcards.dataset, []),
    output:
        "results/work/{dataset}/fit.json",
    log:
        "results/logs/{dataset}/fit.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=30),
    params:
        code=fingerprint("fit", "numbers"),
    script:
        "../scripts/fit.py"


rule synthetic:
    """Draw the four synthetic graphs and fit their given partitions, for equations 12 to 16."""
    input:
        RECORDS,
    output:
        "results/work/synthetic.json",
    log:
        "results/logs/synthetic.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=30, megabytes=4000),
    params:
        settings=config["synthetic"],
        code=fingerprint("synthetic", "numbers"),
    script:
        "../scripts/synthetic.py"


rule independent_check:
    """Score Tables 2 and 3 again with a script that shares no code with bccm, and fail if it disagrees."""
    input:
        graphs=expand("results/work/{dataset}/graph.npz", dataset=PAPER_GRAPHS),
        fits=expand("results/work/{dataset}/fit.json", dataset=PAPER_GRAPHS),
    output:
        report(
            "results/tables/independent_check.csv",
            caption="../captions/independent_check.rst",
            category="Verification",
        ),
    log:
        "results/logs/independent_check.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        partitions=[*PAPER_ALGORITHMS, "planted"],
        code=fingerprint("independent_check", "numbers"),
    script:
        "../scripts/independent_check.py"


rule table_1:
    """Write Table 1: how the dyads of a synthetic graph are weighted."""
    input:
        RECORDS,
    output:
        report(
            multiext("results/tables/dyad_weights", ".csv", ".md", ".tex"),
            category="Table 1",
        ),
    log:
        "results/logs/tables/table_1.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("table_1", "paper tables"),
    script:
        "../scripts/table_1.py"


rule synthetic_tables:
    """Write equations 12 to 16, and the scores in the text between them."""
    input:
        fits=expand("results/work/{dataset}/fit.json", dataset=PAPER_GRAPHS),
        synthetic="results/work/synthetic.json",
        check="results/tables/independent_check.csv",
    output:
        report(
            multiext("results/tables/model_selection", ".csv", ".md", ".tex"),
            category="Synthetic graphs",
        ),
        report(
            multiext("results/tables/random_assignments", ".csv", ".md", ".tex"),
            category="Synthetic graphs",
        ),
        report(
            expand(
                "results/tables/{matrix}.{suffix}",
                matrix=OMEGA_TABLES,
                suffix=["csv", "md", "tex"],
            ),
            category="Synthetic graphs",
        ),
    log:
        "results/logs/tables/synthetic.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("synthetic_tables", "paper tables"),
    script:
        "../scripts/synthetic_tables.py"


rule table_2:
    """Write Table 2: five algorithms on the three-block graph. It waits for the independent check."""
    input:
        fits=expand("results/work/{dataset}/fit.json", dataset=PAPER_GRAPHS),
        synthetic="results/work/synthetic.json",
        check="results/tables/independent_check.csv",
    output:
        report(
            multiext("results/tables/synthetic_comparison", ".csv", ".md", ".tex"),
            category="Table 2",
        ),
    log:
        "results/logs/tables/table_2.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("table_2", "paper tables"),
    script:
        "../scripts/table_2.py"


rule table_3:
    """Write Table 3: five algorithms on five real networks. It waits for the independent check."""
    input:
        fits=expand("results/work/{dataset}/fit.json", dataset=NETWORKS),
        check="results/tables/independent_check.csv",
    output:
        report(
            multiext("results/tables/data_specifications", ".csv", ".md", ".tex"),
            category="Table 3",
        ),
        report(
            multiext("results/tables/clusters", ".csv", ".md", ".tex"),
            category="Table 3",
        ),
        report(
            multiext("results/tables/aic", ".csv", ".md", ".tex"), category="Table 3"
        ),
        report(
            multiext("results/tables/bic", ".csv", ".md", ".tex"), category="Table 3"
        ),
    log:
        "results/logs/tables/table_3.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("table_3", "paper tables"),
    script:
        "../scripts/table_3.py"


rule figures_1_and_2:
    """Draw the two diagrams: stubs with propensities, and a block matrix."""
    input:
        RECORDS,
    output:
        "figures/propensities.pdf",
        "figures/block_matrix.pdf",
        propensities=report(
            "figures/propensities.png",
            caption="../captions/propensities.rst",
            category="Figures",
        ),
        block_matrix=report(
            "figures/block_matrix.png",
            caption="../captions/block_matrix.rst",
            category="Figures",
        ),
    log:
        "results/logs/figures/1_and_2.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("figures_1_and_2", "paper figures"),
    script:
        "../scripts/figures_1_and_2.py"


rule sample_rings:
    """Sample the six models of five blocks in a ring, and lay the samples out."""
    input:
        RECORDS,
    output:
        "results/work/illustrations.result.json",
    log:
        "results/logs/layouts/rings.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        seed=config["figure_seed"],
        code=fingerprint("sample_rings", "layouts"),
    script:
        "../scripts/sample_rings.py"


rule figures_3_and_4:
    """Draw the rings, under three degree sequences and under three block matrices."""
    input:
        "results/work/illustrations.result.json",
    output:
        "figures/rings_degrees.pdf",
        "figures/rings_blocks.pdf",
        rings_degrees=report(
            "figures/rings_degrees.png",
            caption="../captions/rings_degrees.rst",
            category="Figures",
        ),
        rings_blocks=report(
            "figures/rings_blocks.png",
            caption="../captions/rings_blocks.rst",
            category="Figures",
        ),
    log:
        "results/logs/figures/3_and_4.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("figures_3_and_4", "paper figures"),
    script:
        "../scripts/figures_3_and_4.py"


rule lay_out_three_blocks:
    """Place the vertices of the three-block graph."""
    input:
        "results/work/three_blocks/graph.npz",
    output:
        "results/work/three_blocks_figure.result.json",
    log:
        "results/logs/layouts/three_blocks.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=120, megabytes=4000),
    params:
        seed=config["figure_seed"],
        code=fingerprint("lay_out_three_blocks", "layouts"),
    script:
        "../scripts/lay_out_three_blocks.py"


rule figure_5:
    """Draw the three-block graph."""
    input:
        graph="results/work/three_blocks/graph.npz",
        layouts="results/work/three_blocks_figure.result.json",
    output:
        report(
            "figures/three_blocks.png",
            caption="../captions/three_blocks.rst",
            category="Figures",
        ),
        "figures/three_blocks.pdf",
    log:
        "results/logs/figures/5.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("figure_5", "paper figures"),
    script:
        "../scripts/figure_5.py"


rule lay_out_airports:
    """Place the vertices of the largest component of USairports."""
    input:
        "results/work/USairports/graph.npz",
    output:
        "results/work/airports_figure.result.json",
    log:
        "results/logs/layouts/USairports.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        seed=config["figure_seed"],
        code=fingerprint("lay_out_airports", "layouts"),
    script:
        "../scripts/lay_out_airports.py"


rule figure_6:
    """Draw USairports under each algorithm's partition."""
    input:
        graph="results/work/USairports/graph.npz",
        fit="results/work/USairports/fit.json",
        layout="results/work/airports_figure.result.json",
    output:
        report(
            "figures/USairports.png",
            caption="../captions/USairports.rst",
            category="Figures",
        ),
        "figures/USairports.pdf",
    log:
        "results/logs/figures/6.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("figure_6", "paper figures"),
    script:
        "../scripts/figure_6.py"


rule redraw_two_blocks:
    """Draw the two-block graph's edges anew many times, to judge its published AICs, which differ from ours."""
    input:
        RECORDS,
    output:
        "results/work/redraws.result.json",
    log:
        "results/logs/redraws.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=120, megabytes=4000),
    params:
        synthetic=config["synthetic"],
        graphs=config["redraws"]["graphs"],
        seed=config["redraws"]["seed"],
        code=fingerprint("redraw_two_blocks", "numbers"),
    script:
        "../scripts/redraw_two_blocks.py"


rule verify:
    """Set each of the 139 numbers that the paper prints beside the regenerated one."""
    input:
        fits=expand("results/work/{dataset}/fit.json", dataset=PAPER_GRAPHS),
        synthetic="results/work/synthetic.json",
        check="results/tables/independent_check.csv",
        redraws="results/work/redraws.result.json",
    output:
        report(
            "results/verification.csv",
            caption="../captions/verification.rst",
            category="Verification",
        ),
    log:
        "results/logs/verify.log",
    conda:
        ENVIRONMENT
    resources:
        **limits(minutes=10),
    params:
        code=fingerprint("verify", "paper tables"),
    script:
        "../scripts/verify.py"


rule paper:
    """Make the paper's tables and figures, their verification and the independent check, and nothing else."""
    input:
        rules.table_1.output,
        rules.synthetic_tables.output,
        rules.table_2.output,
        rules.table_3.output,
        rules.figures_1_and_2.output,
        rules.figures_3_and_4.output,
        rules.figure_5.output,
        rules.figure_6.output,
        rules.independent_check.output,
        rules.verify.output,
