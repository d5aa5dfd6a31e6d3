from pathlib import Path

from bccm.errors import InputError
from bccm.workflow import outputs, running
from bccm.workflow.config import check_config, read_switch
from bccm.workflow.freshness import fingerprint
from bccm.workflow.plan import PAPER_GRAPHS, plan_datasets

ROOT = Path(workflow.basedir)
# Used only with `--sdm conda`.
ENVIRONMENT = str(ROOT / "environment.yml")
# Snakemake's records of what each file was made from lie beside this file. If they are deleted, so is it,
# and everything is made anew rather than trusted.
RECORDS = ".snakemake/bccm-records"

running.put_on_path(ROOT)
config["require_data"] = read_switch(config.get("require_data"))
try:
    if workflow.is_main_process:
        check_config(config, ROOT / "workflow/schemas/config.schema.yaml")
        running.take_over(RECORDS)
except InputError as error:
    sys.exit(f"Error: {error}")

DATASETS = plan_datasets(config)
OWN = [folder for folder, dataset in DATASETS.items() if not dataset.is_paper]
STATUS = {
    folder: f"results/work/{folder}/download.json"
    for folder, dataset in DATASETS.items()
    if dataset.download
}
ATTEMPTS = {
    folder: DATASETS[folder].attempt(path, config["require_data"])
    for folder, path in STATUS.items()
}
FIT = "results/work/{dataset}/fit.json"
GRAPH = "results/work/{dataset}/graph.npz"
STUDY = {
    "fits": expand(FIT, dataset=PAPER_GRAPHS),
    "synthetic": "results/work/synthetic.json",
}


wildcard_constraints:
    dataset=r"[\w-]+",
    batch=r"[\w-]+",


def code(script):
    """As a parameter, this reruns a job when the code that its script reaches has changed."""
    return fingerprint(ROOT / "workflow/scripts" / f"{script}.py")


def of_dataset(attribute):
    return lambda wildcards: getattr(DATASETS[wildcards.dataset], attribute)


def detections(wildcards):
    batches = DATASETS[wildcards.dataset].batches
    return [
        f"results/work/{wildcards.dataset}/detect/{batch}.json" for batch in batches
    ]


def given_partitions(wildcards):
    is_given = wildcards.dataset in [*OWN, "three_blocks"]
    return f"results/work/{wildcards.dataset}/partitions.json" if is_given else []


def memory(wildcards, input, attempt):
    """In MB. A stored graph takes 24 bytes a dyad, and igraph needs about 15 times that."""
    return int(attempt * (1500 + 20 * input.size_mb))


def minutes(base):
    return lambda wildcards, input, attempt: int(attempt * (base + input.size_mb))


def shown(path, caption, category):
    """Mark an output for `snakemake --report`."""
    return report(path, caption=f"../captions/{caption}.rst", category=category)


def tables(names, folder="results/tables"):
    plain = [f"{folder}/{name}.{suffix}" for name in names for suffix in ("md", "tex")]
    return plain + [shown(f"{folder}/{name}.csv", "table", "Tables") for name in names]


def figures(names, folder="figures"):
    plain = [f"{folder}/{name}.pdf" for name in names]
    return plain + [shown(f"{folder}/{name}.png", name, "Figures") for name in names]


onstart:
    # A run that fails must not leave the last run's report looking current.
    Path("results/report.html").unlink(missing_ok=True)


if workflow.is_main_process:
    running.announce_at_exit(STATUS.values())
