from bccm_job import log_to

from bccm.core.comparison import LoadedGraph
from bccm.report.analysis.loading import load
from workflow.reproduction.jobs.datasets import dataset_of
from workflow.reproduction.jobs.files import save_graph
from workflow.reproduction.load.downloads import DownloadStatus

log_to(snakemake.log[0])
dataset = dataset_of(snakemake.params.dataset)
if snakemake.input.download and (why_missing := DownloadStatus.read(snakemake.input.download).why_missing):
    save_graph(snakemake.output[0], LoadedGraph(dataset.name, why_missing))
else:
    save_graph(snakemake.output[0], load(dataset, snakemake.params.sha256))
