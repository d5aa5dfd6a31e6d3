from pathlib import Path

from bccm.plotting.style import save_both
from workflow.reproduction.paper.graph_figures import ring_samples
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import read_json

with job(globals()) as this:
    for name, samples in read_json(this.input[0]).items():
        save_both(ring_samples(samples), Path(this.output[name]))
