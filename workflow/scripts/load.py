from bccm.report.analysis.loading import load
from workflow.reproduction.support.graph_store import save_graph
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_json

with job(globals()) as this:
    status = read_json(this.input.status) if this.input.status else None
    save_graph(this.output[0], load(this.params.reading, status))
