from bccm.pipeline.detecting import run_tasks
from bccm.pipeline.graph_store import load_graph
from bccm.pipeline.running import job
from bccm.pipeline.store import write_json

with job(globals()) as this:
    write_json(
        this.output[0], run_tasks(load_graph(this.input[0]), this.params.tasks, this.params.time_limits)
    )
