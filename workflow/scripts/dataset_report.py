from bccm.io.files import write_text
from bccm.pipeline.findings.report import findings, render
from bccm.pipeline.findings.subject import Subject
from bccm.pipeline.graph_store import load_graph
from bccm.pipeline.running import job
from bccm.pipeline.scored import Scored
from bccm.pipeline.store import read_json

with job(globals()) as this:
    subject = Subject(
        load_graph(this.input.graph),
        Scored(**read_json(this.input.fit)),
        read_json(this.input.partitions),
        read_json(this.input.doubts),
        this.params.regression,
        this.params.family,
        this.params.seed,
        this.threads,
    )
    write_text(this.output[0], render(subject, findings(subject)))
