from pathlib import Path

from bccm.core.comparison import Comparison
from workflow.reproduction.paper.tables import synthetic_tables
from workflow.reproduction.study import Study
from workflow.reproduction.support.running import job

with job(globals()) as this:
    study = Study.read(Comparison, this.input.fits, this.input.synthetic)
    for table in synthetic_tables(study):
        table.write(Path(this.output[0]).parent)
