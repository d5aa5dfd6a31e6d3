import csv
from pathlib import Path

from bccm_job import log_to

from bccm.core.files.writing import write_text
from bccm.report.analysis.partition_scores import PartitionScores
from workflow.reproduction.article.findings import Findings
from workflow.reproduction.article.writing import as_markdown, as_page, fill_in
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.jobs.files import read_by_name, read_json
from workflow.reproduction.jobs.table_files import load_tables

log_to(snakemake.log[0])
files, settings = snakemake.input, snakemake.params
findings = Findings(
    paper=PaperResults.read(PartitionScores, files.refits, files.equations),
    numbers=list(csv.DictReader(Path(files.verification).read_text("utf-8").splitlines())),
    tables=load_tables(files.tables),
    studies=settings.studies,
    measured=read_json(files.measurements),
)
parts = fill_in(findings, Path(snakemake.output.page).parent)
datasets = list(read_by_name(PartitionScores, files.user_datasets).values())
write_text(snakemake.output.markdown, as_markdown(parts))
write_text(snakemake.output.page, as_page(parts, findings, datasets, settings.settings, settings.commit))
