import json
from dataclasses import asdict

from bccm_job import log_to

from bccm.core.files.writing import write_text
from workflow.reproduction.load.downloads import Download, download

log_to(snakemake.log[0])
status = download(Download(**snakemake.params.file), snakemake.config)
write_text(snakemake.output[0], json.dumps(asdict(status)))
