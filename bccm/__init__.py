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
    "compare": "fitting",
    "fit": "fitting",
    "sbm_densities": "fitting",
}
__all__ = sorted(_HOMES)

if TYPE_CHECKING:
    from bccm.errors import InputError as InputError
    from bccm.errors import InputWarning as InputWarning
    from bccm.fitting import FittedBCCM as FittedBCCM
    from bccm.fitting import compare as compare
    from bccm.fitting import fit as fit
    from bccm.fitting import sbm_densities as sbm_densities
    from bccm.graph import Multigraph as Multigraph
    from bccm.model import BCCM as BCCM


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bccm' has no attribute {name!r}")
    return getattr(import_module(f"bccm.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
