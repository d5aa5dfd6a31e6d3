from pathlib import Path

from bccm.paper.figures import airports
from bccm.plotting.style import save_both
from bccm.workflow.graph_store import load_graph
from bccm.workflow.running import job
from bccm.workflow.scored import Scored
from bccm.workflow.store import read_json

with job(globals()) as this:
    figure = airports(load_graph(this.input.graph), Scored(**read_json(this.input.fit)), this.params.seed)
    save_both(figure, Path(this.output[0]))
