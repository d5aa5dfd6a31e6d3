import os
import sys

from snakemake.utils import min_version

min_version("9.0")
# The code of this checkout comes first, whatever else is installed.
sys.path.insert(0, workflow.basedir)


configfile: os.path.join(workflow.basedir, "config.yaml")


report: "workflow/captions/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/synthetic.smk"
include: "workflow/rules/detect.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/verify.smk"


rule all:
    default_target: True
    input:
        rules.report.output,
        rules.scores.output,


rule datasets:
    input:
        expand(rules.own_outputs.output, dataset=OWN),
