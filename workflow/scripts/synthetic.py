from workflow.reproduction.data.synthetic_fits import fit_synthetic
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import write_json

with job(globals()) as this:
    write_json(this.output[0], fit_synthetic(this.params.settings))
