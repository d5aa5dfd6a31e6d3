from pathlib import Path

from bccm.pipeline.graph_store import load_graph
from bccm.pipeline.regression import write_regression
from bccm.pipeline.running import job
from bccm.pipeline.store import read_json

with job(globals()) as this:
    inputs = load_graph(this.input.graph), read_json(this.input.partitions), this.params.settings
    write_regression(*inputs, Path(this.output.tables[0]).parent, Path(this.output.figures[0]).parent)
