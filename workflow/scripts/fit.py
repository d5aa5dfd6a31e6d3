from bccm_job import log_to

from bccm.core.comparison import compare_partitions
from bccm.errors import errors_at
from bccm.options import FitOptions
from workflow.reproduction.jobs.files import load_graphs, read_given, read_runs, write_json

log_to(snakemake.log[0])
# For the paper's graphs, these options give the same as AS_IN_THE_PAPER in bccm/core/fit.py.
options = FitOptions(blocks=snakemake.params.blocks, convention=snakemake.params.convention)
comparisons = []
for number, loaded in enumerate(load_graphs(snakemake.input.graph)):
    runs, given = read_runs(snakemake.input.runs, number), read_given(snakemake.input.given, number)
    with errors_at(f"data set {loaded.name}"):
        comparisons.append(compare_partitions(loaded, runs, given, options))
write_json(snakemake.output[0], *comparisons)
