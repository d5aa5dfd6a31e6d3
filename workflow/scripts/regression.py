from pathlib import Path

from bccm_job import log_to

from bccm.report.user_dataset import write_regression
from workflow.reproduction.jobs.analysis import analysis_of

log_to(snakemake.log[0])
tables, figures = Path(snakemake.output.tables[0]).parent, Path(snakemake.output.figures[0]).parent
write_regression(analysis_of(snakemake), tables, figures)
