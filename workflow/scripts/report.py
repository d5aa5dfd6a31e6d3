from pathlib import Path

from bccm.io.files import write_text
from bccm.paper.report import Sources, render
from bccm.paper.study import Study
from bccm.pipeline.running import job
from bccm.pipeline.scored import read_scored
from bccm.pipeline.store import read_json
from bccm.pipeline.tables import Table

with job(globals()) as this:
    sources = Sources(
        study=Study.read(this.input.fits, this.input.synthetic),
        own=read_scored(this.input.own),
        tables={Path(path).stem: list(map(Table.from_record, read_json(path))) for path in this.input.tables},
        account=Path(this.input.account),
        redraws=read_json(this.input.redraws),
        figures=Path(this.input.figures[0]).parent,
    )
    write_text(this.output[0], render(sources, this.params.settings, this.params.commit))
