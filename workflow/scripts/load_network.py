from workflow.reproduction.data.loading import load_network
from workflow.reproduction.support.graph_store import save_graph
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_json

with job(globals()) as this:
    save_graph(this.output[0], load_network(read_json(this.input.status)))
