from bccm.core.files.writing import write_text
from bccm.report.page.questions import answer_questions, render
from workflow.reproduction.support.running import job
from workflow.reproduction.support.stored_analysis import analysis_of

with job(globals()) as this:
    analysis = analysis_of(this)
    write_text(this.output[0], render(analysis, answer_questions(analysis)))
