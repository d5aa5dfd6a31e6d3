from pathlib import Path

from bccm.core.comparison import Comparison
from bccm.plotting.style import save_both
from workflow.reproduction.paper.graph_figures import airports
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import load_graph, read_json

with job(globals()) as this:
    graph, fits = load_graph(this.input.graph).graph, Comparison(**read_json(this.input.fit))
    save_both(airports(graph, fits, read_json(this.input.layout)), Path(this.output[0]))
