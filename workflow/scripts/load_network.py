from bccm.core.files.r_data import read_igraph
from workflow.reproduction.data.loading import load_network
from workflow.reproduction.support.downloading import DownloadStatus
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import (
    save_graph,
)

with job(globals()) as this:
    save_graph(this.output[0], load_network(DownloadStatus.read(this.input[0]), read_igraph))
