from bccm_job import log_to

from bccm.core.comparison import Comparison
from bccm.core.files.writing import write_text
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.jobs.files import read_json
from workflow.reproduction.published.verification import as_table, verify

log_to(snakemake.log[0])
results = PaperResults.read(Comparison, snakemake.input.fits, snakemake.input.equations)
write_text(snakemake.output[0], as_table(verify(results, read_json(snakemake.input.redraws))).as_csv())
