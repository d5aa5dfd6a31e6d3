from bccm_job import log_to

from bccm.core.comparison import compare_partitions
from bccm.options import FitOptions
from workflow.reproduction.jobs.files import load_graph, read_given, read_runs, write_json

log_to(snakemake.log[0])
# For the paper's graphs, these options give the same as AS_IN_THE_PAPER in bccm/core/fit.py.
options = FitOptions(blocks=snakemake.params.blocks, convention=snakemake.params.convention)
graph, given = load_graph(snakemake.input.graph), read_given(snakemake.input.given)
write_json(snakemake.output[0], compare_partitions(graph, read_runs(snakemake.input.runs), given, options))
