from bccm.io.bytes.files import write_text
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.partition_scores import PartitionScores
from bccm.report.page.questions import findings, render
from workflow.reproduction.support.graph_store import load_graph
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_json

with job(globals()) as this:
    analysis = DatasetAnalysis(
        load_graph(this.input.graph),
        PartitionScores(**read_json(this.input.fit)),
        read_json(this.input.partitions),
        read_json(this.input.doubts),
        this.params.regression,
        this.params.family,
        this.params.seed,
        this.threads,
    )
    write_text(this.output[0], render(analysis, findings(analysis)))
