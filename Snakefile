import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")
# Not workflow.basedir, which is the other workflow's folder when this one is used as a module.
ROOT = Path(workflow.snakefile).resolve().parent
# The code of this checkout comes first, whatever else is installed.
sys.path.insert(0, str(ROOT))


configfile: ROOT / "config.yaml"


report: "workflow/captions/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/datasets.smk"
include: "workflow/rules/extensions.smk"


rule all:
    """Make the paper, all that goes beyond it, and the user's data sets."""
    default_target: True
    input:
        rules.report.output,
        rules.scores.output,


# Which downloads must be tried again. This is settled before any job runs, since they rewrite what it reads.
STATUS = {
    folder: str(rules.download.output[0]).replace("{dataset}", folder)
    for folder, dataset in PLAN.items()
    if dataset.download
}
ATTEMPTS = {
    folder: next_attempt(PLAN[folder].download, path, config["require_data"])
    for folder, path in STATUS.items()
}
if workflow.is_main_process:
    running.announce_at_exit(STATUS.values())
