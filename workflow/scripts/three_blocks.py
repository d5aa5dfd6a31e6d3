from bccm.core.comparison import LoadedGraph
from bccm.report.analysis.loading import GivenPartitions
from workflow.reproduction.data.synthetic import Recipe, generate, three_block_partitions
from workflow.reproduction.support.graph_store import save_graph
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import write_json

with job(globals()) as this:
    recipe = Recipe(this.params.seed, this.params.settings["vertices"], this.params.settings["edges"])
    graph = generate("three_blocks", recipe).graph
    save_graph(
        this.output.graph, LoadedGraph("three_blocks", f"generated from R's seed {recipe.seed}", graph)
    )
    write_json(this.output.partitions, GivenPartitions(three_block_partitions(graph.n_vertices)))
