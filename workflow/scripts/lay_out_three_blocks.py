from workflow.reproduction.paper.layouts import lay_out_three_blocks
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import load_graph, write_json

with job(globals()) as this:
    graph = load_graph(this.input[0]).graph
    assert graph is not None
    write_json(this.output[0], lay_out_three_blocks(graph, this.params.seed))
