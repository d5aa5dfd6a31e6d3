from bccm.io.files import write_text
from bccm.paper.study import Study
from bccm.paper.verification import as_table, verify
from bccm.pipeline.running import job
from bccm.pipeline.store import read_json

with job(globals()) as this:
    verdicts = verify(Study.read(this.input.fits, this.input.synthetic), read_json(this.input.redraws))
    write_text(this.output[0], as_table(verdicts).as_csv())
