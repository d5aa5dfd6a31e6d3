from bccm.core.comparison import Runs
from bccm.report.analysis.loading import GivenPartitions
from bccm.report.analysis.scoring import score
from workflow.reproduction.support.graph_store import load_graph
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_json, write_json

with job(globals()) as this:
    given = GivenPartitions(**read_json(this.input.given)) if this.input.given else GivenPartitions({})
    all_runs = (Runs(**runs) for path in this.input.batches for runs in read_json(path))
    rules = this.params.blocks, this.params.convention, this.params.variants
    write_json(this.output[0], score(load_graph(this.input.graph), given, all_runs, *rules))
