from pathlib import Path

from bccm.core.files.writing import write_text
from bccm.report.analysis.partition_scores import PartitionScores
from bccm.report.tables.table import Table
from workflow.reproduction.report import Sources, render
from workflow.reproduction.study import Study
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_by_name, read_json

with job(globals()) as this:
    sources = Sources(
        study=Study.read(PartitionScores, this.input.scores, this.input.synthetic),
        user_datasets=read_by_name(PartitionScores, this.input.user_datasets),
        tables={Path(path).stem: list(map(Table.from_record, read_json(path))) for path in this.input.tables},
        account=Path(this.input.account),
        redraws=read_json(this.input.redraws),
        figures=Path(this.input.figures[0]).parent,
        captions={Path(path).stem: Path(path).read_text("utf-8") for path in this.input.captions},
    )
    write_text(this.output[0], render(sources, this.params.settings, this.params.commit))
