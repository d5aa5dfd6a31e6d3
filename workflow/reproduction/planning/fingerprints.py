"""A job's fingerprint is a digest of its script, of all that the script imports, and of the libraries' versions.

The imports are read from the text, so that nothing heavy is loaded, and those inside functions count too.
"""

from __future__ import annotations

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from workflow.reproduction.libraries import installed_libraries
from workflow.reproduction.paths import ROOT

SCRIPTS = ROOT / "workflow/scripts"
_EXPERIMENT_FUNCTIONS = ("compute", "tables", "figure")


@cache
def fingerprint(script: str, experiment: Path | None = None, function: str = "") -> str:
    """For a job that calls one `function` of an `experiment`, what only its other functions use is left out."""
    start, parts = [SCRIPTS / f"{script}.py"], [repr(installed_libraries()).encode()]
    if experiment:
        used = _without_other_functions(_parse(experiment), function)
        start += _imports(used, experiment)
        parts.append(ast.dump(used).encode())
    parts += (path.read_bytes() for path in sorted(reached_files(start)))
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


def reached_files(start: Iterable[Path]) -> set[Path]:
    """These files, and all files of the checkout that they import or read, directly or not."""
    reached, waiting = set(), set(start)
    while waiting:
        reached.add(path := waiting.pop())
        waiting |= _imports_of_file(path) - reached
    return reached


@cache
def _imports_of_file(path: Path) -> set[Path]:
    return set(_imports(_parse(path), path)) if path.suffix == ".py" else set()


def _parse(path: Path) -> ast.Module:
    try:
        return ast.parse(path.read_bytes())
    except SyntaxError:
        return ast.Module([ast.Expr(ast.Constant(path.read_bytes()))], [])  # The job will report it.


def _imports(tree: ast.Module, path: Path) -> Iterator[Path]:
    """The files that the code of `tree`, which stands in the file `path`, imports or reads."""
    nodes = list(ast.walk(tree))
    for node in nodes:
        match node:
            case ast.Import(names):
                for alias in names:
                    yield from _files_of(alias.name)
                    if (alias.name if alias.asname else alias.name.partition(".")[0]) == "bccm":
                        yield from _files_of_exports(_attributes_used(alias.asname or "bccm", nodes))
            case ast.ImportFrom(module, names, level):
                package = path.relative_to(ROOT).parts[:-level] if level else ()
                home = ".".join([*package, module] if module else package)
                for alias in names:
                    yield from _files_of(f"{home}.{alias.name}")
                if home == "bccm":
                    yield from _files_of_exports({alias.name for alias in names})
            case ast.Call(ast.Name("import_module") | ast.Attribute(attr="import_module"), [name, *_]):
                yield from _files_chosen_at_run_time(name)
            case ast.Name("__file__"):
                # A module that asks where it lies reads the data files beside it, such as claims.csv.
                beside = (each for each in path.parent.glob("[!.]*") if each.is_file())
                yield from (each for each in beside if each.suffix in (".csv", ".html", ".css", ".md"))


def _files_of(name: str) -> Iterator[Path]:
    """The files that importing a dotted name runs: those of its module, and of each package above that."""
    parts = name.split(".")
    for end in range(1, len(parts) + 1):
        stem = ROOT.joinpath(*parts[:end])
        places = stem / "__init__.py", stem.with_suffix(".py"), SCRIPTS / f"{'.'.join(parts[:end])}.py"
        yield from filter(Path.is_file, places)


def _files_chosen_at_run_time(name: ast.expr) -> Iterator[Path]:
    """f"bccm.io.formats.{name}" may be any module of that package. A job's own experiment is known by name."""
    match name:
        case ast.Constant(str(module)):
            yield from _files_of(module)
        case ast.JoinedStr([ast.Constant(str(package)), *_]) if package.startswith("bccm."):
            yield from ROOT.joinpath(*package.split(".")).glob("*.py")


def _attributes_used(variable: str, nodes: list[ast.AST]) -> set[str]:
    """What follows `variable.` in the code; and "*" if the variable is also used by itself."""
    uses = {node for node in nodes if isinstance(node, ast.Name) and node.id == variable}
    attributes = [node.attr for node in nodes if isinstance(node, ast.Attribute) and node.value in uses]
    return set(attributes) | ({"*"} if len(attributes) < len(uses) else set())


def _files_of_exports(names: set[str]) -> Iterator[Path]:
    """`bccm.fit` and its like are imported on first use, from the modules that __init__.pyi names."""
    for node in _parse(ROOT / "bccm/__init__.pyi").body:
        if isinstance(node, ast.ImportFrom) and names & {"*", *(alias.name for alias in node.names)}:
            yield from _files_of(f"bccm.{node.module}")


def _without_other_functions(module: ast.Module, function: str) -> ast.Module:
    """An experiment without its other two functions, and without the helpers and imports that only those use."""
    others = {name for name in _EXPERIMENT_FUNCTIONS if name != function}
    for_others = _names_reached(module.body, others)
    always = [node for node in module.body if not (_defines(node) and _defines(node) <= for_others)]
    needed = _names_reached(module.body, {function}.union(*map(_names_in, always)))
    kept = [node for node in module.body if node in always or _defines(node) & needed]
    return ast.Module(kept, [])


def _names_reached(statements: list[ast.stmt], names: set[str]) -> set[str]:
    more = names.union(*(_names_in(node) for node in statements if _defines(node) & names))
    return names if more == names else _names_reached(statements, more)


def _defines(node: ast.stmt) -> set[str]:
    """The names of an import or of a plain function. Any other statement may have effects, and is never left out."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        return {alias.asname or alias.name.partition(".")[0] for alias in node.names}
    return {node.name} if isinstance(node, ast.FunctionDef) and not node.decorator_list else set()


def _names_in(node: ast.stmt) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
