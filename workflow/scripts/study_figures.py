from pathlib import Path

from bccm.paper.conventions import conventions_figure
from bccm.paper.search_results import search_figure
from bccm.paper.stability import stability_figure
from bccm.paper.study import Study
from bccm.plotting.style import save_both
from bccm.workflow.running import job

with job(globals()) as this:
    study = Study.read(this.input.fits, this.input.synthetic)
    for name, draw in {
        "stability": stability_figure,
        "conventions": conventions_figure,
        "search": search_figure,
    }.items():
        save_both(draw(study), Path(this.output[0]).with_name(name))
