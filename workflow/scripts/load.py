from bccm.pipeline.graph_store import save_graph
from bccm.pipeline.loading import load
from bccm.pipeline.running import job
from bccm.pipeline.store import read_json

with job(globals()) as this:
    status = read_json(this.input.status) if this.input.status else None
    save_graph(this.output[0], load(this.params.reading, status))
