"""Fingerprints of the code that a job runs, so that changing it reruns that job and no other."""

from __future__ import annotations

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from importlib.util import resolve_name
from pathlib import Path

_ROOT = Path(__file__).parents[3]
LIBRARIES = ("igraph", "matplotlib", "networkx", "numba", "numpy", "openpyxl", "pandas", "rdata", "scipy")
# Every fit passes through these, which import the readers only when they are given a path or a foreign object.
# Jobs hand them finished graphs, so those imports count only for code that uses the public names or a door itself.
_DOORS = {_ROOT / "bccm/io/inputs.py", _ROOT / "bccm/graph/label_forms.py", _ROOT / "bccm/io/dyad_values.py"}
_PUBLIC = _ROOT / "bccm/__init__.pyi"

# A file, or the name of a library.
Use = Path | str


@cache
def library_version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        # With `--sdm conda` the libraries are in the jobs' environment, whose changes Snakemake follows itself.
        return "not installed"


def module_file(module: str) -> Path | None:
    base = _ROOT.joinpath(*module.split("."))
    return next(filter(Path.is_file, (base / "__init__.py", base.with_suffix(".py"))), None)


@cache
def _statements(path: Path) -> list[ast.stmt]:
    try:
        return ast.parse(path.read_bytes()).body if path.suffix in (".py", ".pyi") else []
    except SyntaxError:
        # The job that imports the file will say where the mistake is.
        return []


def _public_homes() -> dict[str, str]:
    imports = (each for each in _statements(_PUBLIC) if isinstance(each, ast.ImportFrom))
    return {alias.name: f"bccm.{each.module}" for each in imports for alias in each.names}


def _of_module(module: str) -> Iterator[Use]:
    """Importing a module also runs the packages that hold it."""
    parts = module.split(".")
    if parts[0] in LIBRARIES:
        yield parts[0]
    elif parts[0] in ("bccm", "workflow"):
        yield from filter(None, (module_file(".".join(parts[: depth + 1])) for depth in range(len(parts))))


def _all_under(module: str) -> Iterator[Use]:
    yield from _of_module(module)
    if module.split(".")[0] == "bccm":
        yield from _ROOT.joinpath(*module.split(".")).rglob("*.py")


def _of_public(name: str) -> Iterator[Use]:
    homes = _public_homes()
    for home in homes.values() if name == "*" else [homes[name]] if name in homes else []:
        yield _PUBLIC
        yield from _of_module(home)


def _uses(path: Path, nodes: list[ast.AST]) -> Iterator[Use]:
    """The files of bccm that the nodes import or name, and the libraries that they import."""
    for node in nodes:
        match node:
            case ast.Import(names=aliases):
                for alias in aliases:
                    yield from _of_module(alias.name)
                    if alias.name == "bccm" or (alias.name.startswith("bccm.") and not alias.asname):
                        yield from _through_attributes(alias.asname or "bccm", nodes)
            case ast.ImportFrom(module=module, names=aliases, level=level):
                package = ".".join(path.relative_to(_ROOT).parts[:-1]) if level else None
                module = resolve_name("." * level + (module or ""), package)
                for alias in aliases:
                    yield from _of_module(f"{module}.{alias.name}")
                    yield from _of_public(alias.name) if module == "bccm" else ()
            case ast.Call(
                func=ast.Name(id="import_module") | ast.Attribute(attr="import_module"), args=[first, *_]
            ):
                # Of a name that is put together at run time, everything under its fixed start.
                start = first.values[0] if isinstance(first, ast.JoinedStr) else first
                if isinstance(start, ast.Constant):
                    name = str(start.value)
                    yield from _all_under(name if start is first else name.rpartition(".")[0])
            case ast.Constant(value=str(text)) if (
                0 < len(text) < 100 and "." in text.strip(".") and text.isprintable()
            ):
                if "/" not in text and path.with_name(text).is_file():
                    yield path.with_name(text)


def _through_attributes(alias: str, nodes: list[ast.AST]) -> Iterator[Use]:
    """What `import bccm` reaches: the names after its dot, or all if the package itself is handed around."""
    mentions = {node for node in nodes if isinstance(node, ast.Name) and node.id == alias}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute) and node.value in mentions]
    for name in {node.attr for node in attributes} if len(attributes) == len(mentions) else {"*"}:
        yield from _of_public(name)
        yield from _all_under(f"bccm.{name}")


def _walk(statements: Iterable[ast.AST]) -> list[ast.AST]:
    return [node for statement in statements for node in ast.walk(statement)]


@cache
def _uses_of_file(path: Path, through_doors: bool) -> frozenset[Use]:
    if path == _PUBLIC:
        return frozenset()
    is_shut = path in _DOORS and not through_doors
    kept = (each for each in _statements(path) if not (is_shut and isinstance(each, ast.FunctionDef)))
    return frozenset(_uses(path, _walk(kept)))


def _reached(start: Iterable[Use], through_doors: bool = False) -> set[Use]:
    reached: set[Use] = set()
    waiting = set(start)
    while waiting:
        reached.add(item := waiting.pop())
        waiting |= _uses_of_file(item, through_doors) - reached if isinstance(item, Path) else set()
    return _reached(reached, True) if _PUBLIC in reached and not through_doors else reached


def _defined(statement: ast.stmt) -> set[str] | None:
    """The names that a statement at the top of a file binds; None if it may do more than bind them."""
    match statement:
        case ast.FunctionDef(name=name, decorator_list=[]) | ast.ClassDef(name=name, decorator_list=[]):
            return {name}
        case ast.Import(names=aliases) | ast.ImportFrom(names=aliases) if aliases[0].name != "*":
            return {(alias.asname or alias.name).split(".")[0] for alias in aliases}
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return {name}
        case ast.Expr(value=ast.Constant()) | ast.If(test=ast.Name(id="TYPE_CHECKING")):
            return set()
    return None


def _needed_by(function: str, path: Path) -> list[ast.stmt]:
    """The statements of a file that one of its functions needs, with each imported name as a statement."""
    statements: list[ast.stmt] = []
    for each in _statements(path):
        if isinstance(each, ast.ImportFrom):
            statements += [ast.ImportFrom(each.module, [alias], each.level) for alias in each.names]
        else:
            statements.append(each)
    names = {function}
    while True:
        needed = [each for each in statements if (bound := _defined(each)) is None or bound & names]
        mentioned = {node.id for node in _walk(needed) if isinstance(node, ast.Name)}
        if mentioned <= names:
            return needed
        names |= mentioned


def defines(module: str, function: str) -> bool:
    path = module_file(module)
    return path is not None and any(
        function in (_defined(each) or [getattr(each, "name", None)]) for each in _statements(path)
    )


@cache
def fingerprint(script: Path, module: str | None = None, function: str = "") -> str:
    """A digest of a script, of all of bccm that it reaches, and of the versions of the libraries used.

    The script may also call one `function` of a `module`. The rest of that module does not count.
    """
    start: set[Use] = {script}
    parts = []
    if module and (path := module_file(module)):
        needed = _needed_by(function, path)
        start.update(_uses(path, _walk(needed)))
        parts = list(map(ast.unparse, needed))
    parts += sorted(
        hashlib.sha256(item.read_bytes()).hexdigest()
        if isinstance(item, Path)
        else item + library_version(item)
        for item in _reached(start, through_doors=bool(start & _DOORS))
    )
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]
