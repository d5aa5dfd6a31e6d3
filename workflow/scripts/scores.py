from bccm.core.files.writing import write_text
from bccm.report.analysis.partition_scores import PartitionScores
from workflow.reproduction.support.all_scores import all_scores
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_by_name

with job(globals()) as this:
    write_text(this.output[0], all_scores(read_by_name(PartitionScores, this.input).values()).as_csv())
