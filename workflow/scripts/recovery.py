from pathlib import Path

from bccm.paper.recovery import run_recovery
from bccm.paper.search_results import recovery_figure, recovery_table
from bccm.plotting.style import save_both
from bccm.workflow.running import job
from bccm.workflow.store import write_json

with job(globals()) as this:
    rows = run_recovery(this.params.settings)
    write_json(this.output.rows, rows)
    recovery_table(rows).write(Path(this.output.tables[0]).parent)
    save_both(recovery_figure(rows, this.params.settings["blocks"]), Path(this.output.figures[0]))
