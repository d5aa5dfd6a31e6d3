from bccm_job import log_to

from bccm.core.comparison import Comparison, GivenPartitions, compare_partitions
from bccm.core.fit import AS_IN_THE_PAPER
from bccm.report.analysis.partition_scores import POLYA, STANDARD, VARIANTS, with_variants
from workflow.reproduction.fit.refitting import with_further_runs
from workflow.reproduction.jobs.files import load_graph, read_given, read_json, read_runs, write_json

log_to(snakemake.log[0])
loaded, given = load_graph(snakemake.input.graph), read_given(snakemake.input.given)
fitted, variants = Comparison(**read_json(snakemake.input.fit)), [STANDARD, POLYA]
if snakemake.params.convention == "paper":
    further = compare_partitions(loaded, read_runs(snakemake.input.runs), GivenPartitions(), AS_IN_THE_PAPER)
    fitted, variants = with_further_runs(fitted, further), list(VARIANTS)
graph = loaded.graph and given.whole_graph(loaded.graph)
write_json(snakemake.output[0], with_variants(fitted, graph, snakemake.params.blocks, variants))
