from bccm.detection.search import detect
from bccm.graph import Multigraph
from bccm.pipeline.running import job
from bccm.pipeline.store import write_json

with job(globals()) as this:
    model = detect(Multigraph.from_edges([0, 1, 2], [1, 2, 3]), seed=0, cores=1)
    write_json(this.output[0], model.scores())
