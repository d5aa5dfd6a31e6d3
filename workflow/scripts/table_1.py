from pathlib import Path

from workflow.reproduction.paper.tables import table_1
from workflow.reproduction.support.running import job

with job(globals()) as this:
    table_1().write(Path(this.output[0]).parent)
