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
include: "workflow/rules/data.smk"
include: "workflow/rules/synthetic.smk"
include: "workflow/rules/detect.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/verify.smk"


rule all:
    default_target: True
    input:
        rules.report.output,
        rules.scores.output,


rule datasets:
    input:
        expand(rules.own_outputs.output, dataset=USER_DATASETS),
        expand(rules.dataset_report.output, dataset=USER_DATASETS),
        expand(rules.regression.output, dataset=WITH_COVARIATES),
