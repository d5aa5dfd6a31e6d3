from bccm.pipeline.running import job
from bccm.pipeline.searching import compile_search
from bccm.pipeline.store import write_json

with job(globals()) as this:
    write_json(this.output[0], compile_search())
