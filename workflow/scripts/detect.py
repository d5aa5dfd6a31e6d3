from functools import partial

from bccm.core.algorithms import Runner
from bccm.core.comparison import run_seeds
from bccm.core.igraph_worker import hide_matplotlib
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import load_graph, write_json

with job(globals()) as this:
    all_runs = []
    if (graph := load_graph(this.input[0]).graph) is not None:
        hide_matplotlib()
        runner, limits = Runner(graph), {name: float(text) for name, text in this.params.time_limits.items()}
        for algorithm, first_seed, n_seeds in this.params.tasks:
            detector = partial(runner.run, algorithm, time_limit=limits.get(algorithm))
            all_runs.append(run_seeds(algorithm, detector, first_seed, n_seeds))
    write_json(this.output[0], all_runs)
