from workflow.reproduction.data.loading import load_network
from workflow.reproduction.support.downloading import DownloadStatus
from workflow.reproduction.support.graph_store import save_graph
from workflow.reproduction.support.running import job

with job(globals()) as this:
    save_graph(this.output[0], load_network(DownloadStatus.read(this.input.status)))
