from pathlib import Path

from bccm.plotting.style import save_both
from workflow.reproduction.paper.illustrations import block_matrix, stubs_and_propensities
from workflow.reproduction.support.running import job

with job(globals()) as this:
    save_both(stubs_and_propensities(), Path(this.output.propensities))
    save_both(block_matrix(), Path(this.output.block_matrix))
