from pathlib import Path

from bccm.pipeline.graph_store import load_graph
from bccm.pipeline.own_data import write_outputs
from bccm.pipeline.running import job
from bccm.pipeline.scored import Scored
from bccm.pipeline.store import read_json

with job(globals()) as this:
    folders = Path(this.output.tables[0]).parent, Path(this.output.figures[0]).parent
    write_outputs(
        load_graph(this.input.graph), Scored(**read_json(this.input.fit)), *folders, this.params.seed
    )
