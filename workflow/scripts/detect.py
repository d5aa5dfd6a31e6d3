from bccm.report.analysis.detecting import run_tasks
from workflow.reproduction.support.graph_store import load_graph
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import write_json

with job(globals()) as this:
    write_json(
        this.output[0], run_tasks(load_graph(this.input[0]), this.params.tasks, this.params.time_limits)
    )
