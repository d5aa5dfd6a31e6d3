from bccm.io.files import write_text
from bccm.paper.study import Study
from bccm.paper.verification import as_table, verify
from bccm.pipeline.running import job

with job(globals()) as this:
    write_text(this.output[0], as_table(verify(Study.read(this.input.fits, this.input.synthetic))).as_csv())
