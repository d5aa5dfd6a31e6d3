from pathlib import Path
from typing import Any

from bccm_job import log_to

from bccm.core.files.writing import write_text
from bccm.core.igraph_worker import hide_matplotlib
from workflow.reproduction.fit.study_results import StudyResults
from workflow.reproduction.jobs.files import read_runs
from workflow.reproduction.tables.study import scores_table, study_tables
from workflow.reproduction.tables.study_labels import nmi_with_planted, write_labels

log_to(snakemake.log[0])
hide_matplotlib()
study = StudyResults.read(snakemake.params.study, snakemake.input.fits)
nmi: dict[Any, float] = {}
for data in study.networks:
    write_labels(Path(snakemake.output.labels), data, study.scores(data, "aic"))
    if runs := [path for path in snakemake.input.runs if Path(path).parts[-3] == data.name]:
        nmi.update(nmi_with_planted(data, read_runs(runs)))
write_text(snakemake.output.scores, scores_table(study, nmi).as_csv())
for table in study_tables(study):
    table.write(Path(snakemake.output.scores).parent)
