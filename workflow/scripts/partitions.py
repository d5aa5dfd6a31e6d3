from bccm.pipeline.doubts import noting
from bccm.pipeline.graph_store import load_graph
from bccm.pipeline.loading import read_partitions
from bccm.pipeline.running import job
from bccm.pipeline.store import write_json

with job(globals()) as this:
    with noting() as doubts:
        given = read_partitions(
            load_graph(this.input[0]), this.params.sources, this.params.blocks, this.params.missing
        )
    write_json(this.output.partitions, given)
    write_json(this.output.doubts, doubts)
