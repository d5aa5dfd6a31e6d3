"""The block-constrained configuration model (Casiraghi, arXiv:1811.05337)."""

from functools import cache
from typing import Any

__version__ = "0.1.0"


@cache
def _exports() -> Any:
    """The names in __init__.pyi load on first use, so that `import bccm` does not wait for numpy."""
    # Imported late, because the Snakefile imports bccm where only Snakemake may be installed.
    import lazy_loader

    return lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return _exports()[2]
    if name.startswith("_"):
        raise AttributeError(f"module 'bccm' has no attribute {name!r}")
    return _exports()[0](name)


def __dir__() -> list[str]:
    return [*_exports()[2], "__version__"]
