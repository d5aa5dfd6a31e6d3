from pathlib import Path

from bccm.core.comparison import Comparison
from workflow.reproduction.paper.tables import table_3
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_json

with job(globals()) as this:
    for table in table_3([Comparison(**read_json(path)) for path in this.input.fits]):
        table.write(Path(this.output[0]).parent)
