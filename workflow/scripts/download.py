from bccm.workflow.downloading import download
from bccm.workflow.running import job
from bccm.workflow.store import write_json

with job(globals()) as this:
    status = download(this.params.name, this.params.file, this.params.attempt, this.config)
    write_json(this.output[0], status)
