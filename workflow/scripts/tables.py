from pathlib import Path

from bccm.paper.conventions import conventions_table
from bccm.paper.search_results import search_table
from bccm.paper.statements import statements
from bccm.paper.study import Study
from bccm.paper.tables import paper_tables
from bccm.workflow.running import job

with job(globals()) as this:
    study = Study.read(this.input.fits, this.input.synthetic)
    for table in [*paper_tables(study), statements(study), conventions_table(study), search_table(study)]:
        table.write(Path(this.output[0]).parent)
