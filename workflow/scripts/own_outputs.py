from pathlib import Path

from bccm.workflow.graph_store import load_graph
from bccm.workflow.own_data import write_outputs
from bccm.workflow.running import job
from bccm.workflow.scored import Scored
from bccm.workflow.store import read_json

with job(globals()) as this:
    folders = Path(this.output.tables[0]).parent, Path(this.output.figures[0]).parent
    write_outputs(
        load_graph(this.input.graph), Scored(**read_json(this.input.fit)), *folders, this.params.seed
    )
