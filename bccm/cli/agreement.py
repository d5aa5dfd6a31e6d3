"""The command `agree`: how far two partitions agree, each from a label file or a saved model."""

from __future__ import annotations

from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np

import bccm
from bccm.cli.output import Result
from bccm.core.graph.partition import Partition
from bccm.errors import InputError
from bccm.estimation.agreement import agreement_on_sides, share_in_commonest
from bccm.io.model_file import is_saved_model
from bccm.model.vertex_names import first_few, with_sides

_SHOWN_NAMES = 3


class _Labels(NamedTuple):
    """Each vertex's label by its name; what messages call them; and the sides by name, for a two-mode model."""

    by_name: dict[str, Any]
    title: str
    sides: dict[str, bool]

    def named_by_side(self) -> _Labels:
        names = with_sides(self.sides, self.sides.values())
        by_name, sides = (dict(zip(names, each.values(), strict=True)) for each in (self.by_name, self.sides))
        return _Labels(by_name, self.title, sides)


def _labels_in(path: str, column: str | None, arguments: Namespace) -> _Labels:
    if not is_saved_model(path):
        options = {"vertex_column": arguments.vertex_column, "encoding": arguments.encoding}
        options |= {"sheet": arguments.label_sheet, "format": arguments.label_format}
        labels = bccm.read_labels(path, column=column, allow_missing=True, **options)
        return _Labels(labels, f"{path} ({column})" if column else path, {})
    model = bccm.load_model(path)
    # The block of a vertex without edges means nothing.
    vertices = np.flatnonzero(
        model.graph.has_edges
        if isinstance(model, bccm.FittedBCCM)
        else model.urn.out_stubs + model.urn.in_stubs
    )
    names = list(map(str, vertices if model.names is None else model.names[vertices]))
    sides = {} if model.sides is None else dict(zip(names, model.sides[vertices], strict=True))
    return _Labels(dict(zip(names, model.partition.codes[vertices], strict=True)), path, sides)


def run_agree(arguments: Namespace) -> Result:
    paths, columns = (arguments.first, arguments.second), arguments.label_column or [None]
    if len(columns) > 2:
        raise InputError("give --label-column once for both files, or once for each")
    both = [
        _labels_in(path, column, arguments)
        for path, column in zip(paths, (columns[0], columns[-1]), strict=True)
    ]
    if all(each.sides for each in both):
        both = [each.named_by_side() for each in both]
    first, second, sides = both[0].by_name, both[1].by_name, both[0].sides | both[1].sides
    shared = [name for name in first if name in second]
    if len(shared) < 2:
        raise InputError(f"{paths[0]} and {paths[1]} share fewer than two vertices; they are matched by name")
    ours, theirs = (
        Partition.from_labels([each[name] for name in shared], len(shared)) for each in (first, second)
    )
    is_right = np.array([sides.get(name, False) for name in shared])
    alike = agreement_on_sides(ours.codes, theirs.codes, is_right)
    inside = [share_in_commonest(ours.codes, theirs.codes), share_in_commonest(theirs.codes, ours.codes)]
    unmatched = [
        [name for name in first if name not in second],
        [name for name in second if name not in first],
    ]
    lines = [
        f"On {len(shared):,} shared vertices, in {ours.n_blocks:,} and {theirs.n_blocks:,} blocks: adjusted Rand "
        f"{alike.adjusted_rand:z.3f} (1 if equal, 0 by chance), NMI {alike.nmi:.3f}.",
        f"Guessing a vertex's second block from its first is right for {inside[0]:.0%} of them, where always guessing "
        f"the largest gets {theirs.sizes.max() / len(shared):.0%}.",
        f"Guessing the first from the second is right for {inside[1]:.0%}, "
        f"against {ours.sizes.max() / len(shared):.0%}.",
    ]
    for labels, names in zip(both, unmatched, strict=True):
        if names:
            lines.append(
                f"Left out, since only {labels.title} gives them a block: {first_few(names, _SHOWN_NAMES)}."
            )
    record = {
        "vertices": len(shared),
        "blocks": [ours.n_blocks, theirs.n_blocks],
        **alike._asdict(),
        "share_in_commonest": inside,
        "only_in_first": unmatched[0],
        "only_in_second": unmatched[1],
    }
    return Result("\n".join(lines), record)
