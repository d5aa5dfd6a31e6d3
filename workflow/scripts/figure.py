from pathlib import Path

from bccm.paper.run import run_of
from bccm.pipeline.running import job
from bccm.plotting.style import save_both

with job(globals()) as this:
    save_both(run_of(this).call("figure", this.wildcards.figure), Path(this.output[0]))
