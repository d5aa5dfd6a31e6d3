from bccm.paper.experiments import run_experiments
from bccm.workflow.running import job
from bccm.workflow.store import write_json

with job(globals()) as this:
    write_json(this.output.experiments, run_experiments(this.params.settings))
