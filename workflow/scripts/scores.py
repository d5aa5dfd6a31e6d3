from bccm_job import log_to

from bccm.core.files.writing import write_text
from bccm.report.analysis.partition_scores import PartitionScores
from workflow.reproduction.jobs.files import read_by_name
from workflow.reproduction.tables.all_scores import all_scores

log_to(snakemake.log[0])
write_text(
    snakemake.output[0], all_scores(read_by_name(PartitionScores, snakemake.input.refits).values()).as_csv()
)
