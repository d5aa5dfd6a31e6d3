# Before the rules: the imports, the config's check, the lock, and the last words of a run.

import atexit
import os
import re
import sys
from contextlib import contextmanager

import yaml


@contextmanager
def importing_from(root):
    """Import this checkout's packages, and leave an outer workflow its own of the same names."""

    def take_out():
        names = [name for name in sys.modules if name.split(".")[0] in ("bccm", "workflow")]
        return {name: sys.modules.pop(name) for name in names}

    others = take_out()
    sys.path.insert(0, str(root))
    try:
        yield
    finally:
        # Snakemake has put it there too.
        sys.path[:] = [folder for folder in sys.path if Path(folder).resolve() != root]
        take_out()
        sys.modules.update(others)


with importing_from(ROOT):
    from bccm.errors import InputError
    from workflow.reproduction.catalogue import EXPERIMENTS
    from workflow.reproduction.config.checking import checked_config
    from workflow.reproduction.config.conflicts import unused_seeds
    from workflow.reproduction.experiment import file_of, has_compute
    from workflow.reproduction.figures.captions import CAPTIONS
    from workflow.reproduction.libraries import unlocked_igraph
    from workflow.reproduction.load import downloads
    from workflow.reproduction.load.paper_networks import (
        PAPER_ALGORITHMS,
        PAPER_GRAPHS,
        PAPER_NETWORKS,
        SYNTHETIC_GRAPHS,
    )
    from workflow.reproduction.planning import stamps, working_folder
    from workflow.reproduction.planning.fingerprints import fingerprint
    from workflow.reproduction.planning.networks import plan_networks
    from workflow.reproduction.planning.studies import plan_studies
    from workflow.reproduction.published.contents import MATRICES, matrix_table


def settled_config():
    command_line = workflow.config_settings
    if command_line.replace_workflow_config:
        # Snakemake does not hand this flag on to a cluster's jobs.
        os.environ.update(BCCM_REPLACE_CONFIG="1")
    is_module = workflow.modifier.skip_configfile
    replacement = "BCCM_REPLACE_CONFIG" in os.environ and not is_module and command_line.overwrite_config
    return checked_config(
        replacement or config, workflow.configfiles, command_line.config_args or (), bool(replacement)
    )


try:
    config = settled_config()
    # Every graph, the paper's and the user's, by its folder in results/work.
    NETWORKS = plan_networks(config)
    STUDIES = plan_studies(config)
    for study in STUDIES.values():
        NETWORKS |= study.networks
except InputError as error:
    sys.exit(f"Error: {error}")

# The files in which this run's downloads say how they went.
DOWNLOAD_RECORDS = set()


def warn_at_the_end():
    """Also after a run with nothing to do, which calls none of Snakemake's handlers."""
    lines = list(downloads.missing_files(sorted(DOWNLOAD_RECORDS)))
    lines += (f"Warning: {each}" for each in unused_seeds(config))
    methods = {each.name for each in workflow.deployment_settings.deployment_method}
    if unlocked_igraph() and "CONDA" not in methods:
        lines.append(f"Warning: {unlocked_igraph()}")
    for line in lines:
        print(line, file=sys.stderr)


if workflow.is_main_process:
    atexit.register(warn_at_the_end)
    if working_folder.is_deleting(sys.argv):
        working_folder.lock_folder()


onstart:
    working_folder.lock_folder()
    # A run that fails must not leave the last run's report looking current.
    due = (path for job in workflow.dag.needrun_jobs() for path in job.output)
    if "results/report.html" in due and not workflow.touch:
        Path("results/report.html").unlink(missing_ok=True)


onerror:
    # Snakemake records a failed job as done, and would then trust the older results that were made from it.
    # Without that record, and with a newer input, the job is due again.
    for job in workflow.scheduler.failed:
        workflow.persistence.cleanup(job)
        stamps.renew(job.input)
