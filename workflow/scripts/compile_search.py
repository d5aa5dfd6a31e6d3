from bccm.report.analysis.searching import compile_search
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import write_json

with job(globals()) as this:
    write_json(this.output[0], compile_search())
