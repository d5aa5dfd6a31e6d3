from workflow.reproduction.paper.layouts import sample_rings
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import write_json

with job(globals()) as this:
    write_json(this.output[0], sample_rings(this.params.seed))
