from bccm.core.comparison import Comparison
from bccm.core.files.writing import write_text
from workflow.reproduction.published.verification import as_table, verify
from workflow.reproduction.study import Study
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import (
    read_json,
)

with job(globals()) as this:
    study = Study.read(Comparison, this.input.fits, this.input.synthetic)
    write_text(this.output[0], as_table(verify(study, read_json(this.input.redraws))).as_csv())
