from pathlib import Path

from bccm_job import log_to

from bccm.plotting.style import save_both
from workflow.reproduction.figures.study import comparison
from workflow.reproduction.fit.study_results import StudyResults

log_to(snakemake.log[0])
save_both(
    comparison(StudyResults.read(snakemake.params.study, snakemake.input.fits)), Path(snakemake.output[0])
)
