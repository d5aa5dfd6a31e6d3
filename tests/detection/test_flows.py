"""Tables of flows, such as trade or migration: dense, directed, and each direction with noise of its own."""

from itertools import product

import numpy as np
import pytest
from oracles import flows, nested_pairs

import bccm
from bccm.estimation.agreement import normalised_mutual_information as nmi
from bccm.inference.rewiring import without_blocks


@pytest.mark.slow
@pytest.mark.parametrize("blocks", ["symmetric", "directed"])
@pytest.mark.parametrize("noise", ["lognormal", "gamma", "pareto"])
def test_nine_in_ten_tables_without_structure_give_one_block(blocks, noise):
    cases = product([(14, 3000), (40, 3000), (40, 10)], [True, False], range(2))
    graphs = [flows(n, scale, seed, noise, same_activity=same)[0] for (n, scale), same, seed in cases]
    found = [bccm.detect(graph, seed=0, blocks=blocks).n_blocks for graph in graphs]
    assert found.count(1) >= 0.9 * len(found)


@pytest.mark.parametrize(("n_blocks", "scale"), list(product([3, 4], [10, 3000])))
def test_a_cycle_of_flow_is_found_with_its_number_of_blocks(n_blocks, scale):
    graph, labels = flows(40, scale, 0, cycle=n_blocks)
    model = bccm.detect(graph, seed=0, blocks="directed")
    assert (model.n_blocks, nmi(model.labels, labels)) == (n_blocks, pytest.approx(1))


@pytest.mark.parametrize("blocks", ["symmetric", "directed"])
def test_noise_that_both_directions_share_counts_once(blocks):
    assert bccm.detect(flows(40, 10, 0, replies=True)[0], seed=0, blocks=blocks).n_blocks == 1


@pytest.mark.slow
def test_returned_ties_with_ratings_are_no_small_blocks(further_networks):
    graph = bccm.read_graph(further_networks / "hall.rda")
    copies = [without_blocks(graph, np.random.default_rng(seed)) for seed in range(3)]
    assert [bccm.detect(copy, seed=0).n_blocks for copy in copies] == [1, 1, 1]


@pytest.mark.parametrize("seed", [0, 2, 8, 11, 12])
def test_nested_blocks_are_found_as_well_as_from_the_planted_ones(seed):
    graph, labels = nested_pairs(seed)
    from_planted = bccm.detect(graph, seed=seed, initial=labels)
    assert bccm.detect(graph, seed=seed).log_evidence > from_planted.log_evidence - 1


@pytest.mark.parametrize("kind", ["directed", "undirected", "two-mode", "gaps"])
def test_a_rewired_copy_keeps_all_but_the_blocks(kind):
    graph, labels = nested_pairs(0)
    source, target, count = graph.edges()
    if kind == "undirected":
        graph = bccm.Multigraph.from_edges(source, target, count, directed=False)
    elif kind == "two-mode":
        graph = bccm.Multigraph.from_edges(source, target + 96, count, sides=np.arange(192) >= 96)
        labels = np.tile(labels, 2)
    elif kind == "gaps":
        ends = np.random.default_rng(0).integers(96, size=(2, 2000))
        graph = graph.with_unobserved(*ends[:, graph.counts_at(*ends) == 0])
    copy = without_blocks(graph, np.random.default_rng(0))

    def kept(each):
        tails, heads, counts = each.edges()
        is_returned = each.counts_at(heads, tails) > 0
        ends = [tails, heads, tails[is_returned]] if each.directed else [np.append(tails, heads)]
        return [sorted(counts), *(np.bincount(end, minlength=192).tolist() for end in ends)]

    assert kept(copy) == kept(graph)
    tails, heads, _ = copy.edges()
    assert copy.are_observed(tails, heads).all()
    # Chance puts about an eighth of the ties inside blocks, and the graph has over half of them there.
    assert (labels[tails] == labels[heads]).mean() < 0.2


def test_isolated_vertices_do_not_change_which_laws_apply():
    graph = bccm.Multigraph.from_edges([0, 3, 3], [3, 0, 1], [3, 3, 3], 4)
    assert bccm.detect(graph, seed=0).log_evidence >= bccm.fit(graph).log_evidence - 1e-3
