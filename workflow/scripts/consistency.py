from pathlib import Path

from bccm.paper.consistency import consistency_figure, consistency_table, run_consistency
from bccm.plotting.style import save_both
from bccm.workflow.running import job
from bccm.workflow.store import write_json

with job(globals()) as this:
    rows = run_consistency(this.params.settings)
    write_json(this.output.rows, rows)
    consistency_table(rows).write(Path(this.output.tables[0]).parent)
    save_both(consistency_figure(rows), Path(this.output.figures[0]))
