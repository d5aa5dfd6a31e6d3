from bccm.report.analysis.in_process import check_input
from bccm.report.analysis.loading import GivenPartitions
from workflow.reproduction.support.dataset_jobs import dataset_of
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import load_graph, read_json, write_json

with job(globals()) as this:
    given = GivenPartitions(**read_json(this.input.partitions))
    check_input(dataset_of(this.params.dataset), load_graph(this.input.graph), given)
    write_json(this.output[0], True)
