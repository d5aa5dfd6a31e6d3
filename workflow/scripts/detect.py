from functools import partial

from bccm_job import log_to

from bccm.core.algorithms import Runner
from bccm.core.comparison import run_seeds
from bccm.core.igraph_worker import hide_matplotlib
from workflow.reproduction.jobs.files import load_graph, write_json

log_to(snakemake.log[0])
hide_matplotlib()
limits = {name: float(text) for name, text in snakemake.params.time_limits.items()}
all_runs = []
if (graph := load_graph(snakemake.input.graph).graph) is not None:
    runner = Runner(graph)
    for algorithm, first_seed, n_seeds in snakemake.params.tasks:
        detector = partial(runner.run, algorithm, time_limit=limits.get(algorithm))
        all_runs.append(run_seeds(algorithm, detector, first_seed, n_seeds))
write_json(snakemake.output[0], all_runs)
