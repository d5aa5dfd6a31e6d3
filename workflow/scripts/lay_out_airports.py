from workflow.reproduction.paper.layouts import lay_out_airports
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import load_graph, write_json

with job(globals()) as this:
    write_json(this.output[0], lay_out_airports(load_graph(this.input[0]).graph, this.params.seed))
