from pathlib import Path

from bccm.plotting.style import save_both
from workflow.reproduction.paper.graph_figures import three_blocks
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import load_graph, read_json

with job(globals()) as this:
    graph = load_graph(this.input.graph).graph
    assert graph is not None
    save_both(three_blocks(graph, read_json(this.input.layouts)), Path(this.output[0]))
