from pathlib import Path

from bccm.report.analysis.partition_scores import PartitionScores
from bccm.report.user_dataset import write_outputs
from workflow.reproduction.support.graph_store import load_graph
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_json

with job(globals()) as this:
    folders = Path(this.output.tables[0]).parent, Path(this.output.figures[0]).parent
    write_outputs(
        load_graph(this.input.graph), PartitionScores(**read_json(this.input.fit)), *folders, this.params.seed
    )
