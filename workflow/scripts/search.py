import warnings

from bccm.core.comparison import run_seeds
from bccm.errors import FitWarning
from bccm.options import BCCM_SEARCH
from bccm.report.analysis.searching import search_of
from workflow.reproduction.support.dataset_jobs import dataset_of
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import load_graph, write_json

with job(globals()) as this:
    all_runs = []
    if (graph := load_graph(this.input[0]).graph) is not None:
        [(_, first_seed, n_seeds)] = this.params.tasks
        for name, criterion in this.params.criteria.items():
            search = search_of(dataset_of(this.params.dataset), graph, criterion, this.threads)
            with warnings.catch_warnings():
                if name != BCCM_SEARCH:
                    # The further criteria are run in order to show how overdispersion misleads them.
                    warnings.filterwarnings("ignore", "The counts vary", FitWarning)
                all_runs.append(run_seeds(name, search, first_seed, n_seeds))
    write_json(this.output[0], all_runs)
