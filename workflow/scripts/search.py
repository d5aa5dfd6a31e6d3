from bccm.pipeline.graph_store import load_graph
from bccm.pipeline.running import job
from bccm.pipeline.searching import search
from bccm.pipeline.store import write_json

with job(globals()) as this:
    found = search(load_graph(this.input[0]), this.params.tasks[0], this.params.settings, this.threads)
    write_json(this.output[0], found)
