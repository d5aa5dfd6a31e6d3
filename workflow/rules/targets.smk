# Names by which single outputs can be asked for, as in `snakemake table_3`.


def figures_named(*names):
    return expand("figures/{name}.{suffix}", name=names, suffix=["png", "pdf"])


TARGETS = {
    **{name: outputs_of_experiment(name) for name in EXPERIMENTS},
    "table_1": rules.tables.output.table_1,
    "table_2": rules.tables.output.table_2,
    "table_3": rules.tables.output.table_3,
    "synthetic_tables": rules.tables.output.equations,
    "figures_1_and_2": figures_named("propensities", "block_matrix"),
    "figures_3_and_4": figures_named("rings_degrees", "rings_blocks"),
    "figure_5": figures_named("three_blocks"),
    "figure_6": figures_named("USairports"),
    # These are kept for those who used them in earlier releases.
    "tabulate_tables": rules.tables.output,
    "illustrations": figures_named("propensities", "block_matrix", "rings_degrees", "rings_blocks"),
    "three_blocks_figure": figures_named("three_blocks"),
    "airports_figure": figures_named("USairports"),
    "own_search": outputs_of_experiment("bccm_search"),
    "three_blocks": "results/work/three_blocks/graph.npz",
    "synthetic": "results/work/equations.json",
    "sample_rings": expand("results/work/layouts/rings_{kind}.json", kind=["degrees", "blocks"]),
    "lay_out_three_blocks": "results/work/layouts/three_blocks.json",
    "lay_out_airports": "results/work/layouts/USairports.json",
}
for target, files in TARGETS.items():

    rule:
        name:
            target
        input:
            files,
