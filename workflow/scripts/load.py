from bccm_job import log_to

from workflow.reproduction.jobs.files import save_graphs
from workflow.reproduction.load.downloads import DownloadStatus
from workflow.reproduction.load.reading import load_network

log_to(snakemake.log[0])
save_graphs(snakemake.output[0], load_network(DownloadStatus.read(snakemake.input.download)))
