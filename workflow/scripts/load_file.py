from bccm_job import log_to

from bccm.errors import errors_at
from workflow.reproduction.jobs.datasets import dataset_of
from workflow.reproduction.jobs.files import save_graphs
from workflow.reproduction.load.downloads import DownloadStatus
from workflow.reproduction.load.user_files import load_networks

log_to(snakemake.log[0])
settings = snakemake.params
download = DownloadStatus.read(snakemake.input.download) if snakemake.input.download else None
with errors_at(settings.place):
    graphs = load_networks(
        dataset_of(settings.dataset), download, settings.sha256, takes_all=settings.is_in_study
    )
save_graphs(snakemake.output[0], *graphs)
