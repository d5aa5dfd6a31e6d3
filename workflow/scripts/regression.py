from pathlib import Path

from bccm.report.user_dataset import write_regression
from workflow.reproduction.support.running import job
from workflow.reproduction.support.stored_analysis import analysis_of

with job(globals()) as this:
    write_regression(
        analysis_of(this), Path(this.output.tables[0]).parent, Path(this.output.figures[0]).parent
    )
