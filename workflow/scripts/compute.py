from bccm.paper.run import run_of
from bccm.pipeline.running import job
from bccm.pipeline.store import write_json

with job(globals()) as this:
    write_json(this.output[0], run_of(this).call("compute"))
