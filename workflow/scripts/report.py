from pathlib import Path

from bccm_job import log_to

from bccm.core.files.writing import write_text
from bccm.report.analysis.partition_scores import PartitionScores
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.jobs.files import read_by_name, read_json
from workflow.reproduction.jobs.table_files import load_tables
from workflow.reproduction.report import Sources, render

log_to(snakemake.log[0])
files = snakemake.input
sources = Sources(
    study=PaperResults.read(PartitionScores, files.refits, files.equations),
    user_datasets=read_by_name(PartitionScores, files.user_datasets),
    tables=load_tables(files.tables),
    account=Path(files.account),
    redraws=read_json(files.redraws),
    figures=Path(files.figures[0]).parent,
)
write_text(snakemake.output[0], render(sources, snakemake.params.settings, snakemake.params.commit))
