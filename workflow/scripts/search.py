from bccm.report.analysis.searching import search
from workflow.reproduction.support.graph_store import load_graph
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import write_json

with job(globals()) as this:
    found = search(load_graph(this.input[0]), this.params.tasks[0], this.params.settings, this.threads)
    write_json(this.output[0], found)
