from bccm_job import log_to

from workflow.reproduction.figures.layouts import lay_out
from workflow.reproduction.jobs.files import load_graph, write_json

log_to(snakemake.log[0])
graph = load_graph(path).graph if (path := snakemake.input.get("graph")) else None
write_json(snakemake.output[0], lay_out(snakemake.wildcards.figure, graph, snakemake.params.seed))
