from workflow.reproduction.data.redraws import redraw_two_blocks
from workflow.reproduction.support.running import job
from workflow.reproduction.support.store import (
    write_json,
)

with job(globals()) as this:
    write_json(this.output[0], redraw_two_blocks(this.params.synthetic, this.params.graphs, this.params.seed))
