from pathlib import Path

from bccm.core.comparison import Comparison
from workflow.reproduction.paper.tables import table_2
from workflow.reproduction.study import Study
from workflow.reproduction.support.running import job

with job(globals()) as this:
    study = Study.read(Comparison, this.input.fits, this.input.synthetic)
    table_2(study).write(Path(this.output[0]).parent)
