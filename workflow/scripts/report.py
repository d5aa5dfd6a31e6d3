from pathlib import Path

from bccm.io.files import write_text
from bccm.paper.report import Sources, render
from bccm.paper.study import Study
from bccm.workflow.running import job
from bccm.workflow.scored import read_scored
from bccm.workflow.store import read_json

with job(globals()) as this:
    sources = Sources(
        study=Study.read(this.input.fits, this.input.synthetic),
        own=read_scored(this.input.own),
        consistency=read_json(this.input.consistency),
        recovery=read_json(this.input.recovery),
        account=Path(this.input.account),
        captions=Path(this.input.captions[0]).parent,
        figures=Path("figures"),
    )
    write_text(this.output[0], render(sources, this.params.settings, this.params.commit))
