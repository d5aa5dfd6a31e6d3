from bccm_job import log_to

from bccm.report.analysis.loading import read_partitions
from workflow.reproduction.jobs.datasets import dataset_of
from workflow.reproduction.jobs.files import load_graph, write_json

log_to(snakemake.log[0])
dataset = dataset_of(snakemake.params.dataset)
write_json(snakemake.output[0], read_partitions(dataset, load_graph(snakemake.input.graph)))
