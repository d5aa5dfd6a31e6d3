from bccm_job import log_to

from bccm.core.comparison import Comparison
from workflow.reproduction.fit.equations import fit_equations
from workflow.reproduction.jobs.files import load_graph, read_given, read_json, write_json

log_to(snakemake.log[0])
graphs = {each.name: each.graph for each in map(load_graph, snakemake.input.graphs) if each.graph}
given = dict(zip(graphs, map(read_given, snakemake.input.given), strict=True))
two_blocks = Comparison(**read_json(snakemake.input.two_blocks))
write_json(snakemake.output[0], fit_equations(graphs, given, two_blocks, snakemake.params.settings))
