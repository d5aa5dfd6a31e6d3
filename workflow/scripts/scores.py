from bccm.core.files.writing import write_text
from workflow.reproduction.support.all_scores import all_scores
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_scores

with job(globals()) as this:
    write_text(this.output[0], all_scores(read_scores(this.input).values()).as_csv())
