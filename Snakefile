from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")
# Not workflow.basedir, which is the other workflow's folder when this one is used as a module.
ROOT = Path(workflow.snakefile).resolve().parent


configfile: ROOT / "config.yaml"


report: "workflow/captions/workflow.rst"


include: "workflow/rules/setup.smk"
include: "workflow/rules/common.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/datasets.smk"
include: "workflow/rules/extensions.smk"
include: "workflow/rules/targets.smk"


rule all:
    """Make the paper, all that goes beyond it, the studies and the user's data sets."""
    default_target: True
    input:
        "results/report.html",
        "results/scores.csv",
        rules.studies.input,
