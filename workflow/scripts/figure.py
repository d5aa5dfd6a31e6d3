from pathlib import Path

from bccm.plotting.style import save_both
from workflow.reproduction.run import run_of
from workflow.reproduction.support.running import job

with job(globals()) as this:
    save_both(run_of(this).call("figure", this.wildcards.figure), Path(this.output[0]))
