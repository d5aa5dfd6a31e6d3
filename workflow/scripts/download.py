from bccm.pipeline.downloading import download
from bccm.pipeline.running import job
from bccm.pipeline.store import write_json

with job(globals()) as this:
    status = download(this.params.name, this.params.file, this.params.attempt, this.config)
    write_json(this.output[0], status)
