from bccm.pipeline.graph_store import load_graph
from bccm.pipeline.loading import read_partitions
from bccm.pipeline.running import job
from bccm.pipeline.store import write_json

with job(globals()) as this:
    write_json(
        this.output[0],
        read_partitions(
            load_graph(this.input[0]), this.params.sources, this.params.blocks, this.params.missing
        ),
    )
