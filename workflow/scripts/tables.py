from pathlib import Path

from workflow.reproduction.run import run_of, write_tables
from workflow.reproduction.support.running import job

with job(globals()) as this:
    write_tables(run_of(this), this.params.names, Path(this.output.tables[0]).parent, this.output.record)
