from bccm_job import log_to

from workflow.reproduction.generate.by_recipe import draw
from workflow.reproduction.jobs.files import save_graphs, write_json

log_to(snakemake.log[0])
graph, given = draw(snakemake.params.name, snakemake.params.recipe)
save_graphs(snakemake.output.graph, graph)
write_json(snakemake.output.given, given)
