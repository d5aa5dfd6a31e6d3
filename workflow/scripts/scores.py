from bccm.io.files import write_text
from bccm.pipeline.comparison import all_scores
from bccm.pipeline.running import job
from bccm.pipeline.scored import read_scored

with job(globals()) as this:
    write_text(this.output[0], all_scores(read_scored(this.input).values()).as_csv())
