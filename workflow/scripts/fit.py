from bccm.core.comparison import compare_partitions
from bccm.core.fit import AS_IN_THE_PAPER
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import (
    load_graph,
    read_json,
    read_runs,
    write_json,
)

with job(globals()) as this:
    loaded, runs = load_graph(this.input.graph), read_runs(this.input.runs)
    planted = read_json(this.input.planted)["labels"] if this.input.planted else {}
    write_json(this.output[0], compare_partitions(loaded, runs, planted, AS_IN_THE_PAPER))
