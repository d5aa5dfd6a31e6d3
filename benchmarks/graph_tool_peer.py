"""Find blocks with graph-tool. It runs under the system's Python, which has that package.

The first argument is an .npz file that holds a graph, and is overwritten with the labels and the seconds taken.
"""

import sys
import time

import graph_tool
import numpy as np
from graph_tool.inference import minimize_blockmodel_dl, minimize_nested_blockmodel_dl

data = dict(np.load(sys.argv[1]))
graph_tool.openmp_set_num_threads(1)
graph_tool.seed_rng(1)
np.random.seed(1)  # noqa: NPY002 (graph-tool draws from numpy's global generator too)
graph = graph_tool.Graph(directed=bool(data["directed"]))
graph.add_vertex(int(data["n"]))
graph.add_edge_list(np.column_stack([data["source"], data["target"]]))
counts = graph.new_edge_property("int", vals=data["count"])
started = time.process_time()
if "nested" in sys.argv[2:]:
    state = minimize_nested_blockmodel_dl(graph, state_args={"eweight": counts}).get_levels()[0]
else:
    state = minimize_blockmodel_dl(graph, state_args={"eweight": counts})
np.savez(sys.argv[1], seconds=time.process_time() - started, labels=state.get_blocks().a)
