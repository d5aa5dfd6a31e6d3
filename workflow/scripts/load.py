from bccm.core.comparison import LoadedGraph
from bccm.report.analysis.loading import load
from workflow.reproduction.support.dataset_jobs import dataset_of
from workflow.reproduction.support.downloading import DownloadStatus
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import save_graph

with job(globals()) as this:
    dataset = dataset_of(this.params.dataset)
    if this.input.status and (why_missing := DownloadStatus.read(this.input.status).why_missing):
        save_graph(this.output[0], LoadedGraph(dataset.name, why_missing))
    else:
        save_graph(this.output[0], load(dataset, this.params.sha256))
