from bccm.paper.loading import load_network
from bccm.pipeline.graph_store import save_graph
from bccm.pipeline.running import job
from bccm.pipeline.store import read_json

with job(globals()) as this:
    save_graph(this.output[0], load_network(read_json(this.input.status)))
