import warnings

from bccm_job import log_to

from bccm.core.comparison import run_seeds
from bccm.errors import FitWarning
from bccm.options import BCCM_SEARCH
from bccm.report.analysis.searching import search_of
from workflow.reproduction.jobs.datasets import dataset_of
from workflow.reproduction.jobs.files import load_graphs, write_json

log_to(snakemake.log[0])
dataset, [(_, first_seed, n_seeds)] = dataset_of(snakemake.params.dataset), snakemake.params.tasks
criteria, by_graph = snakemake.params.further or {BCCM_SEARCH: dataset.criterion}, []
for loaded in load_graphs(snakemake.input.graph):
    all_runs = []
    if loaded.graph is not None:
        for name, criterion in criteria.items():
            search = search_of(dataset, loaded.graph, criterion, snakemake.threads)
            with warnings.catch_warnings():
                if name != BCCM_SEARCH:
                    # The further criteria are run in order to show how overdispersion misleads them.
                    warnings.filterwarnings("ignore", "The counts vary", FitWarning)
                all_runs.append(run_seeds(name, search, first_seed, n_seeds))
    by_graph.append(all_runs)
write_json(snakemake.output[0], *by_graph)
