"""Beyond the paper: the partitions of a graph under other conventions and under Pólya's urn."""

from dataclasses import replace

from bccm.core.comparison import Comparison


def with_further_runs(fitted: Comparison, further: Comparison) -> Comparison:
    """One comparison of both, in which the given partitions come last."""
    labels, fits = fitted.labels | further.labels, fitted.fits | further.fits
    names = sorted(labels, key=fitted.given.__contains__)
    return replace(
        fitted,
        labels={name: labels[name] for name in names},
        fits={name: fits[name] for name in names},
        runs=fitted.runs | further.runs,
    )
