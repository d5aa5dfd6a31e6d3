from workflow.reproduction.support.downloading import download
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import write_json

with job(globals()) as this:
    status = download(this.params.name, this.params.file, this.params.attempt, this.config)
    write_json(this.output[0], status)
