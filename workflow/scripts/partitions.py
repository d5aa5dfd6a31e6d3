from bccm.report.analysis.loading import read_partitions
from bccm.report.analysis.recorded_warnings import recording_warnings
from workflow.reproduction.support.graph_store import load_graph
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import write_json

with job(globals()) as this:
    with recording_warnings() as doubts:
        given = read_partitions(
            load_graph(this.input[0]), this.params.sources, this.params.blocks, this.params.missing
        )
    write_json(this.output.partitions, given)
    write_json(this.output.doubts, doubts)
