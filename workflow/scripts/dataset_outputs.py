from pathlib import Path

from bccm.report.user_dataset import write_outputs
from workflow.reproduction.support.running import job
from workflow.reproduction.support.stored_analysis import analysis_of

with job(globals()) as this:
    tables, figures = Path(this.output.tables[0]).parent, Path(this.output.figures[0]).parent
    write_outputs(analysis_of(this), tables, figures, this.params.figure_seed)
