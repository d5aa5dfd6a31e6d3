from bccm_job import log_to

from bccm.core.files.writing import write_text
from bccm.report.page.questions import answer_questions, render
from workflow.reproduction.jobs.analysis import analysis_of

log_to(snakemake.log[0])
analysis = analysis_of(snakemake)
write_text(snakemake.output[0], render(analysis, answer_questions(analysis)))
