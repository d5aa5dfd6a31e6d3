"""The block-constrained configuration model (Casiraghi, arXiv:1811.05337)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Names load on first use, so that `import bccm` does not wait for numpy, pandas or numba.
_HOMES = {
    "BCCM": "model",
    "FittedBCCM": "fitting",
    "InputError": "errors",
    "InputWarning": "errors",
    "Multigraph": "graph",
    "as_graph": "interop",
    "compare": "fitting",
    "confidence_intervals": "inference.intervals",
    "cross_ratios": "inference.intervals",
    "detect": "detection.search",
    "fit": "fitting",
    "gof_test": "inference.goodness",
    "link_significance": "inference.links",
    "load_model": "io.models",
    "lr_test": "inference.nested",
    "plot_network": "plotting.networks",
    "plot_omega": "plotting.blocks",
    "read_graph": "io.reading",
    "read_labels": "io.labels",
    "run_algorithm": "detection.algorithms",
    "sbm_densities": "fitting",
    "write_graph": "io.writing",
    "write_labels": "io.writing",
}
__all__ = sorted(_HOMES)

if TYPE_CHECKING:
    from bccm.detection.algorithms import run_algorithm as run_algorithm
    from bccm.detection.search import detect as detect
    from bccm.errors import InputError as InputError
    from bccm.errors import InputWarning as InputWarning
    from bccm.fitting import FittedBCCM as FittedBCCM
    from bccm.fitting import compare as compare
    from bccm.fitting import fit as fit
    from bccm.fitting import sbm_densities as sbm_densities
    from bccm.graph import Multigraph as Multigraph
    from bccm.inference.goodness import gof_test as gof_test
    from bccm.inference.intervals import confidence_intervals as confidence_intervals
    from bccm.inference.intervals import cross_ratios as cross_ratios
    from bccm.inference.links import link_significance as link_significance
    from bccm.inference.nested import lr_test as lr_test
    from bccm.interop import as_graph as as_graph
    from bccm.io.labels import read_labels as read_labels
    from bccm.io.models import load_model as load_model
    from bccm.io.reading import read_graph as read_graph
    from bccm.io.writing import write_graph as write_graph
    from bccm.io.writing import write_labels as write_labels
    from bccm.model import BCCM as BCCM
    from bccm.plotting.blocks import plot_omega as plot_omega
    from bccm.plotting.networks import plot_network as plot_network


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bccm' has no attribute {name!r}")
    return getattr(import_module(f"bccm.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
