from pathlib import Path

from bccm_job import log_to

from bccm.core.comparison import Comparison
from bccm.plotting.style import save_both
from workflow.reproduction.figures import diagrams, graphs
from workflow.reproduction.jobs.files import load_graph, read_json

log_to(snakemake.log[0])
files = snakemake.input
match snakemake.wildcards.figure:
    case "propensities":
        figure = diagrams.stubs_and_propensities()
    case "block_matrix":
        figure = diagrams.block_matrix()
    case "rings_degrees" | "rings_blocks":
        figure = graphs.ring_samples(read_json(files.layout))
    case "three_blocks":
        figure = graphs.three_blocks(load_graph(files.graph).graph, read_json(files.layout))
    case "USairports":
        fits = Comparison(**read_json(files.fit))
        figure = graphs.airports(load_graph(files.graph).graph, fits, read_json(files.layout))
save_both(figure, Path(snakemake.output[0]))
