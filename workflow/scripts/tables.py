from pathlib import Path

from bccm_job import log_to

from bccm.core.comparison import Comparison
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.jobs.table_files import save_tables
from workflow.reproduction.tables.paper import paper_tables

log_to(snakemake.log[0])
results = PaperResults.read(Comparison, snakemake.input.fits, snakemake.input.equations)
save_tables(paper_tables(results), Path(snakemake.output.table_3[0]).parent, snakemake.output.record)
