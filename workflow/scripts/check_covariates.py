from bccm_job import log_to

from bccm.report.analysis.in_process import check_input
from workflow.reproduction.jobs.datasets import dataset_of
from workflow.reproduction.jobs.files import load_graph, read_given, write_json

log_to(snakemake.log[0])
check_input(
    dataset_of(snakemake.params.dataset), load_graph(snakemake.input.graph), read_given(snakemake.input.given)
)
write_json(snakemake.output[0], True)
