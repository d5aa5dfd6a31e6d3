from workflow.reproduction.run import run_of
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import write_json

with job(globals()) as this:
    write_json(this.output[0], run_of(this).call("compute"))
