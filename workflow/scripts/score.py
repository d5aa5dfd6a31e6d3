from bccm.options import FitOptions
from bccm.report.analysis.loading import GivenPartitions
from bccm.report.analysis.partition_scores import score
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import (
    load_graph,
    read_json,
    read_runs,
    write_json,
)

with job(globals()) as this:
    given = GivenPartitions(**read_json(this.input.given))
    loaded, runs = load_graph(this.input.graph), read_runs(this.input.runs)
    write_json(this.output[0], score(loaded, given, runs, FitOptions(this.params.blocks)))
