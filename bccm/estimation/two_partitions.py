"""`agree`: how far two partitions agree, each given as a model or as labels."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.errors import InputError, counted
from bccm.estimation.agreement import agreement_on_sides, share_in_commonest
from bccm.estimation.fitted import FittedBCCM
from bccm.io.inputs import as_labels
from bccm.io.labels.forms import (
    are_groups,
    are_missing,
    as_sequence_or_dict,
    in_vertex_order,
    vertex_names_of,
)
from bccm.io.tables.label_files import FileLabels, labels_in_file
from bccm.io.vertex_names import first_few, with_sides
from bccm.model.bccm import BCCM

_SHOWN_NAMES = 3


@dataclass(frozen=True)
class PartitionAgreement:
    """What `agree` returns. Printed, it says the same in words.

    Attributes
    ----------
    vertices, blocks
        How many vertices both partitions label, and how many blocks each has among those.
    nmi, adjusted_rand
        Both are 1 if the partitions are equal. The adjusted Rand index is 0 by chance.
    share_in_commonest, share_in_largest
        How often a vertex's second block can be guessed from its first, and then the reverse; and how often it is right
        to guess the largest.
    only_in_first, only_in_second
        The names of the vertices that were left out, since only one partition gives them a block.
    """

    vertices: int
    blocks: list[int]
    nmi: float
    adjusted_rand: float
    share_in_commonest: list[float]
    share_in_largest: list[float]
    only_in_first: list[str]
    only_in_second: list[str]

    def in_words(self, first: str = "the first", second: str = "the second") -> str:
        inside, largest = self.share_in_commonest, self.share_in_largest
        lines = [
            f"On {self.vertices:,} shared vertices, in {self.blocks[0]:,} and "
            f"{counted(self.blocks[1], 'block')}: adjusted Rand "
            f"{self.adjusted_rand:z.3f} (1 if equal, 0 by chance), NMI {self.nmi:z.3f}.",
            f"Guessing a vertex's second block from its first is right for {inside[0]:.0%} of them, where always "
            f"guessing the largest gets {largest[0]:.0%}.",
            f"Guessing the first from the second is right for {inside[1]:.0%}, against {largest[1]:.0%}.",
        ]
        for title, names in ((first, self.only_in_first), (second, self.only_in_second)):
            if names:
                lines.append(
                    f"Left out, since only {title} gives them a block: {first_few(names, _SHOWN_NAMES)}."
                )
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.in_words()


class _Labels(NamedTuple):
    """Each vertex's label by its name; and for a two-mode model, its side."""

    by_name: dict[str, Any]
    sides: dict[str, bool]

    def named_by_side(self) -> _Labels:
        names = with_sides(self.sides, self.sides.values())
        return _Labels(*(dict(zip(names, each.values(), strict=True)) for each in self))


def agree(first: Any, second: Any) -> PartitionAgreement:
    """How far two partitions agree, by the adjusted Rand index and the normalised mutual information.

    Vertices are matched by name. A sequence of labels follows the order of the other partition's model, or else numbers
    its vertices from 0. A model's vertices without edges are left out, and a two-mode model is compared side by side.

    Parameters
    ----------
    first, second
        Each is a model, or labels in any form that `fit` takes.

    Returns
    -------
    PartitionAgreement
        With `adjusted_rand` and `nmi`, and the vertices that only one partition labels.

    Examples
    --------
    >>> agree(["a", "a", "b", "b"], [2, 2, 1, 1]).adjusted_rand
    1.0
    """
    model = next((each for each in (first, second) if isinstance(each, BCCM)), None)
    # Beside a sequence, or a clustering without names, the order is all that the two share.
    if all(
        vertex_names_of(each) or not (_is_sequence(each) or hasattr(each, "membership"))
        for each in (first, second)
    ):
        first, second = (
            dict(zip(names, each.membership, strict=True))
            if model is None and (names := vertex_names_of(each))
            else each
            for each in (first, second)
        )
    if _is_sequence(first) and _is_sequence(second) and len(first) != len(second):
        raise InputError(f"the two sequences have {len(first):,} and {len(second):,} labels")
    both = [
        _of_model(each) if isinstance(each, BCCM) else _of_labels(each, model) for each in (first, second)
    ]
    if all(each.sides for each in both):
        both = [each.named_by_side() for each in both]
    ours, theirs, sides = both[0].by_name, both[1].by_name, both[0].sides | both[1].sides
    shared = [name for name in ours if name in theirs]
    if len(shared) < 2:
        raise InputError("the two partitions share fewer than two vertices; they are matched by name")
    these, those = (
        Partition.from_labels([each[name] for name in shared], len(shared)) for each in (ours, theirs)
    )
    return PartitionAgreement(
        len(shared),
        [these.n_blocks, those.n_blocks],
        *agreement_on_sides(these.codes, those.codes, np.array([sides.get(name, False) for name in shared])),
        [share_in_commonest(these.codes, those.codes), share_in_commonest(those.codes, these.codes)],
        [float(each.sizes.max() / len(shared)) for each in (those, these)],
        [name for name in ours if name not in theirs],
        [name for name in theirs if name not in ours],
    )


def _is_sequence(labels: Any) -> bool:
    """Whether there is one label for each vertex, and not one set of vertices for each block."""
    return isinstance(labels, list | tuple | np.ndarray) and not are_groups(
        Multigraph.from_edges([], []), list(labels)
    )


def vertices_of(model: BCCM) -> Multigraph:
    """The model's graph, or else its vertices as a graph without edges."""
    if isinstance(model, FittedBCCM):
        return model.graph
    return Multigraph.from_edges([], [], n=model.n_vertices, names=model.names, sides=model.sides)


def _of_model(model: BCCM) -> _Labels:
    # The block of a vertex without edges means nothing.
    urn = model.urn
    vertices = np.flatnonzero(
        model.graph.has_edges if isinstance(model, FittedBCCM) else urn.out_stubs + urn.in_stubs
    )
    names = list(map(str, vertices if model.names is None else model.names[vertices]))
    sides = {} if model.sides is None else dict(zip(names, model.sides[vertices], strict=True))
    return _Labels(dict(zip(names, model.partition.codes[vertices], strict=True)), sides)


def _of_labels(labels: Any, model: BCCM | None) -> _Labels:
    """Labels of any form by name, matched to the model's vertices as `fit` would match them."""
    if model is not None:
        graph = vertices_of(model)
        found = as_sequence_or_dict(graph, as_labels(labels, graph), "error")
        if not isinstance(found, dict):
            found = dict(
                zip(graph.vertex_names, in_vertex_order(graph, found, graph.n_vertices), strict=True)
            )
    else:
        if isinstance(labels, str | os.PathLike):
            labels = labels_in_file(labels)
        found = (
            labels
            if isinstance(labels, FileLabels)
            else as_sequence_or_dict(Multigraph.from_edges([], []), labels, "error")
        )
        found = found if isinstance(found, dict) else dict(enumerate(found))
    is_missing = are_missing(np.fromiter(found.values(), object))
    return _Labels(
        {str(name): label for (name, label), gap in zip(found.items(), is_missing, strict=True) if not gap},
        {},
    )
