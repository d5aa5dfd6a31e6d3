from bccm.core.comparison import LoadedGraph
from workflow.reproduction.data.synthetic import Recipe, generate, three_block_partitions
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import save_graph, write_json

with job(globals()) as this:
    recipe = Recipe(this.params.seed, this.params.settings["vertices"], this.params.settings["edges"])
    graph = generate("three_blocks", recipe).graph
    save_graph(
        this.output.graph, LoadedGraph("three_blocks", f"generated from R's seed {recipe.seed}", graph)
    )
    write_json(this.output.partitions, {"labels": three_block_partitions(graph.n_vertices)})
