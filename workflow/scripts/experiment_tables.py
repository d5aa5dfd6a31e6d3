from pathlib import Path

from bccm_job import log_to

from bccm.errors import InputError
from workflow.reproduction.experiment_inputs import inputs_of
from workflow.reproduction.jobs.table_files import save_tables

log_to(snakemake.log[0])
tables, names = list(inputs_of(snakemake).call("tables")), snakemake.params.names
if sorted(made := [table.name for table in tables]) != sorted(names):
    raise InputError(f"{snakemake.params.experiment} made the tables {made}, but its entry names {names}")
save_tables(tables, Path(snakemake.output.tables[0]).parent, snakemake.output.record)
