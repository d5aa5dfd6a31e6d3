from bccm_job import log_to

from bccm.core.comparison import GivenPartitions, LoadedGraph
from workflow.reproduction.generate.paper_graphs import Recipe, generate, given_partitions
from workflow.reproduction.jobs.files import save_graph, write_json

log_to(snakemake.log[0])
name, recipe = snakemake.wildcards.network, Recipe(**snakemake.params.recipe)
drawn = generate(name, recipe)
save_graph(snakemake.output.graph, LoadedGraph(name, f"generated from R's seed {recipe.seed}", drawn.graph))
labels = {key: each.tolist() for key, each in given_partitions(name, drawn.labels).items()}
write_json(snakemake.output.given, GivenPartitions(labels))
