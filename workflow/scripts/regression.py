from pathlib import Path

from bccm.report.tables.regression import write_regression
from workflow.reproduction.support.graph_store import load_graph
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_json

with job(globals()) as this:
    inputs = load_graph(this.input.graph), read_json(this.input.partitions), this.params.settings
    write_regression(*inputs, Path(this.output.tables[0]).parent, Path(this.output.figures[0]).parent)
