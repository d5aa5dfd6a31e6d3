from functools import partial

from bccm_job import log_to

from bccm.core.algorithms import Runner
from bccm.core.comparison import run_seeds
from bccm.core.igraph_worker import hide_matplotlib
from workflow.reproduction.jobs.files import load_graphs, write_json

log_to(snakemake.log[0])
hide_matplotlib()
limits = {name: float(text) for name, text in snakemake.params.time_limits.items()}
by_graph = []
for loaded in load_graphs(snakemake.input.graph):
    all_runs = []
    if loaded.graph is not None:
        runner = Runner(loaded.graph)
        for algorithm, first_seed, n_seeds in snakemake.params.tasks:
            detector = partial(runner.run, algorithm, time_limit=limits.get(algorithm))
            all_runs.append(run_seeds(algorithm, detector, first_seed, n_seeds))
    by_graph.append(all_runs)
write_json(snakemake.output[0], *by_graph)
