from bccm.workflow.graph_store import load_graph
from bccm.workflow.loading import read_partitions
from bccm.workflow.running import job
from bccm.workflow.store import write_json

with job(globals()) as this:
    write_json(
        this.output[0], read_partitions(load_graph(this.input[0]), this.params.sources, this.params.blocks)
    )
