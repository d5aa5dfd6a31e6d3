from pathlib import Path

from bccm.paper.illustrations import illustrations
from bccm.plotting.style import save_both
from bccm.workflow.running import job

with job(globals()) as this:
    for name, figure in illustrations(this.params.seed):
        save_both(figure, Path(this.output[0]).with_name(name))
