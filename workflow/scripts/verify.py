from bccm.core.files.writing import write_text
from workflow.reproduction.published.verification import as_table, verify
from workflow.reproduction.study import Study
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_json

with job(globals()) as this:
    verdicts = verify(Study.read(this.input.fits, this.input.synthetic), read_json(this.input.redraws))
    write_text(this.output[0], as_table(verdicts).as_csv())
