from bccm.paper.synthetic_fits import fit_synthetic
from bccm.pipeline.running import job
from bccm.pipeline.store import write_json

with job(globals()) as this:
    write_json(this.output.experiments, fit_synthetic(this.params.settings))
