from workflow.reproduction.support.downloading import Download, download
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import write_json

with job(globals()) as this:
    write_json(this.output[0], download(Download(**this.params.file), this.params.attempt, this.config))
