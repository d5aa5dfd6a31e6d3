from bccm_job import log_to

from workflow.reproduction.fit.redraws import redraw_two_blocks
from workflow.reproduction.jobs.files import load_graph, write_json

log_to(snakemake.log[0])
graph, redraws = load_graph(snakemake.input.graph).graph, snakemake.params.redraws
assert graph is not None
write_json(
    snakemake.output[0],
    redraw_two_blocks(graph, snakemake.params.synthetic, redraws["graphs"], redraws["seed"]),
)
