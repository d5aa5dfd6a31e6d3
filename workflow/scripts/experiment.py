from bccm_job import log_to

from workflow.reproduction.experiment_inputs import inputs_of
from workflow.reproduction.jobs.files import write_json

log_to(snakemake.log[0])
write_json(snakemake.output[0], inputs_of(snakemake).call("compute"))
