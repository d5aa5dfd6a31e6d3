from bccm_job import log_to

from bccm.report.analysis.searching import compile_search
from workflow.reproduction.jobs.files import write_json

log_to(snakemake.log[0])
write_json(snakemake.output[0], compile_search())
