"""A synthetic graph with its given partitions: one of the paper's very graphs, or one of a study."""

from typing import Any

from bccm.core.comparison import GivenPartitions, LoadedGraph
from workflow.reproduction.generate.paper_graphs import PAPER_RECIPES, Recipe, generate, given_partitions
from workflow.reproduction.generate.planted import planted_graph


def draw(name: str, recipe: dict[str, Any]) -> tuple[LoadedGraph, GivenPartitions]:
    if name in PAPER_RECIPES:
        drawn = generate(name, Recipe(**recipe))
        source, graph = f"generated from R's seed {recipe['seed']}", drawn.graph
        given = given_partitions(name, drawn.labels)
    else:
        graph, labels = planted_graph(**recipe)
        source, given = f"generated from the seed {recipe['seed']}", {"planted": labels}
    return LoadedGraph(name, source, graph), GivenPartitions(
        {key: each.tolist() for key, each in given.items()}
    )
