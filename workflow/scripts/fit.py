from bccm.workflow.graph_store import load_graph
from bccm.workflow.running import job
from bccm.workflow.scoring import score
from bccm.workflow.store import read_json, write_json

with job(globals()) as this:
    given = read_json(this.input.given) if this.input.given else {}
    batches = map(read_json, this.input.batches)
    scored = score(load_graph(this.input.graph), given, batches, this.params.blocks, this.params.is_paper)
    write_json(this.output[0], scored)
