from bccm.report.analysis.scoring import score
from workflow.reproduction.support.graph_store import load_graph
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_json, write_json

with job(globals()) as this:
    given = read_json(this.input.given) if this.input.given else {}
    batches = map(read_json, this.input.batches)
    scored = score(load_graph(this.input.graph), given, batches, this.params.scoring)
    write_json(this.output[0], scored)
