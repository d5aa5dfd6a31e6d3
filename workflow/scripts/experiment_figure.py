from pathlib import Path

from bccm_job import log_to

from bccm.plotting.style import save_both
from workflow.reproduction.experiment_inputs import inputs_of

log_to(snakemake.log[0])
save_both(inputs_of(snakemake).call("figure", snakemake.wildcards.figure), Path(snakemake.output[0]))
