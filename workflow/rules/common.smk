import re

import yaml

from bccm.errors import InputError
from workflow.reproduction.catalogue import EXPERIMENTS
from workflow.reproduction.data.datasets import (
    DATASETS as NETWORKS,
    PAPER_ALGORITHMS,
    PAPER_GRAPHS,
)
from workflow.reproduction.plan import (
    checked_config,
    file_of,
    has_compute,
    module_of,
    plan_datasets,
    settings_of,
)
from workflow.reproduction.published.contents import CONTENTS, MATRICES, matrix_table
from workflow.reproduction.support.downloading import next_attempt
from workflow.reproduction.support import running
from workflow.reproduction.support.config import check_repeated_keys
from workflow.reproduction.support.freshness import fingerprint

# Used only with `--sdm conda`.
ENVIRONMENT = str(ROOT / "environment.yml")
# Snakemake's records of what each file was made from lie beside this file. If they are deleted, so is it,
# and everything is made anew rather than trusted.
RECORDS = local(".snakemake/bccm-records")
LOCK = ".snakemake/bccm.lock"

running.put_on_path(ROOT)
try:
    if workflow.is_main_process:
        check_repeated_keys(
            workflow.configfiles, workflow.config_settings.config_args or ()
        )
        running.mark_records(RECORDS)
        if running.is_deleting(sys.argv):
            running.take_over(LOCK)
    config = checked_config(config, ROOT)
except InputError as error:
    sys.exit(f"Error: {error}")

# For each data set, the paper's and the user's: its download, and its runs of algorithms in batches.
PLAN = plan_datasets(config)
USER_DATASETS = [folder for folder in PLAN if folder not in PAPER_GRAPHS]
WITH_COVARIATES = [
    folder for folder in USER_DATASETS if PLAN[folder].dataset.covariates
]
OMEGA_TABLES = [matrix_table(name) for name in MATRICES]
PAPER_FIGURES = [name for item in CONTENTS for name in item.figures]
COMPUTED = [name for name in EXPERIMENTS if has_compute(name)]
TABULATED = [name for name, entry in EXPERIMENTS.items() if entry.tables]
DRAWN_BY = {
    figure: name for name, entry in EXPERIMENTS.items() for figure in entry.figures
}

DOWNLOAD = "results/work/{dataset}/download.json"
GRAPH = "results/work/{dataset}/graph.npz"
PARTITIONS = "results/work/{dataset}/partitions.json"
SCORES = "results/work/{dataset}/scores.json"
KERNEL = "results/work/kernel.json"
# What the analysis of a user's data set is put together from.
ANALYSIS = {"graph": GRAPH, "partitions": PARTITIONS, "scores": SCORES}
STUDY = {
    "scores": expand(SCORES, dataset=PAPER_GRAPHS),
    "synthetic": "results/work/synthetic.json",
}
RESULT = "results/work/{experiment}.result.json"
TABLES = "results/work/tables.d/{experiment}.json"
REPORT = "results/report.html"


wildcard_constraints:
    dataset=r"[\w-]+",
    batch=r"[\w-]+",
    experiment=r"\w+",


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def settings(*names):
    """Those of a data set's settings that a job uses. It runs again when they, or the files that they name, change."""
    return lambda wildcards: PLAN[wildcards.dataset].settings(*names)


def of_dataset(attribute):
    return lambda wildcards: getattr(PLAN[wildcards.dataset], attribute)


def all_runs(wildcards):
    batches = PLAN[wildcards.dataset].batches
    return [
        f"results/work/{wildcards.dataset}/detect/{batch}.json" for batch in batches
    ]


def graph_for_experiments(name):
    """The paper needs only the edges of its five networks, but an experiment also gets their attributes."""
    return f"results/work/{name}/{'attributed' if name in NETWORKS else 'graph'}.npz"


def needs(experiment):
    """The inputs that an experiment's entry in the catalogue asks for."""
    entry = EXPERIMENTS[experiment]
    return {
        "records": RECORDS,
        **{f"graph_{name}": graph_for_experiments(name) for name in entry.graphs},
        **{f"result_{name}": RESULT.format(experiment=name) for name in entry.results},
        **(STUDY if entry.uses_study else {}),
        **({"kernel": KERNEL} if entry.uses_search else {}),
    }


def needs_to_show(experiment):
    """The inputs of its tables and figures: those, and what it computed."""
    if experiment not in COMPUTED:
        return needs(experiment)
    return {**needs(experiment), "result": RESULT.format(experiment=experiment)}


def targets(experiment):
    entry = EXPERIMENTS[experiment]
    return [
        *expand(
            "results/tables/{name}.{suffix}",
            name=entry.tables,
            suffix=["csv", "md", "tex"],
        ),
        *expand("figures/{name}.{suffix}", name=entry.figures, suffix=["png", "pdf"]),
    ]


def limits(minutes, megabytes=1500):
    """A job's time and memory, which grow with its input and with each attempt.

    A stored graph takes 24 bytes a dyad, and igraph needs about 15 times that.
    """
    return {
        "mem_mb": lambda wildcards, input, attempt: int(
            attempt * (megabytes + 20 * input.size_mb)
        ),
        "runtime": lambda wildcards, input, attempt: int(
            attempt * (minutes + input.size_mb)
        ),
    }


def shown(path, caption, category):
    """Mark an output for `snakemake --report`."""
    return report(path, caption=f"../captions/{caption}.rst", category=category)


def tables(names, folder="results/tables"):
    plain = [f"{folder}/{name}.{suffix}" for name in names for suffix in ("md", "tex")]
    return plain + [shown(f"{folder}/{name}.csv", "table", "Tables") for name in names]


def figure(stem, caption):
    return [f"{stem}.pdf", shown(f"{stem}.png", caption, "Figures")]


onstart:
    running.take_over(LOCK)
    # A run that fails must not leave the last run's report looking current.
    is_due = any(REPORT in job.output for job in workflow.dag.needrun_jobs())
    if is_due and not workflow.touch:
        Path(REPORT).unlink(missing_ok=True)
