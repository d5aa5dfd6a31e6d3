from bccm_job import log_to

from bccm.errors import errors_at
from bccm.report.analysis.loading import read_partitions
from workflow.reproduction.jobs.datasets import dataset_of, with_settings
from workflow.reproduction.jobs.files import load_graphs, write_json

log_to(snakemake.log[0])
dataset, graphs = dataset_of(snakemake.params.dataset), load_graphs(snakemake.input.graph)
with errors_at(snakemake.params.place):
    write_json(
        snakemake.output[0],
        *(read_partitions(with_settings(dataset, name=each.name), each) for each in graphs),
    )
