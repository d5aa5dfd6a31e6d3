from pathlib import Path

from bccm.paper.figures import three_blocks
from bccm.plotting.style import save_both
from bccm.workflow.graph_store import load_graph
from bccm.workflow.running import job

with job(globals()) as this:
    save_both(three_blocks(load_graph(this.input[0]), this.params.seed), Path(this.output[0]))
