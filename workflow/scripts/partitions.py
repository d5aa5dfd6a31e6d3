from bccm.report.analysis.loading import read_partitions
from workflow.reproduction.support.dataset_jobs import dataset_of
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import load_graph, write_json

with job(globals()) as this:
    write_json(this.output[0], read_partitions(dataset_of(this.params.dataset), load_graph(this.input[0])))
