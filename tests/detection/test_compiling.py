"""The cache of compiled code never serves old code, and never stops a search.

The tests use a tiny package that is laid out like the real kernels, and uses the real decorators.
"""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import bccm
from bccm.detection.search import kernels
from bccm.detection.search.kernels import compiling

PACKAGE = Path(bccm.__file__).parent
KERNELS = Path(kernels.__file__).parent
HELPERS = f"""
from {compiling.__name__} import helper

@helper
def step():
    return 1
"""
LOOPS = f"""
from {compiling.__name__} import compiled
from tiny.helpers import step

@compiled
def advance(values):
    values[0] += step()
    if values[0] < 0:
        raise OverflowError("negative")
"""
# The kernel changes its argument, as the real ones do, so a call that ran twice would show.
PROGRAM = """
import numpy, pathlib, resource, shutil
{before_import}
from tiny.loops import advance
values = numpy.zeros(1, int)
{before_call}
advance(values)
print(values[0])
"""
IN_MEMORY = "compiling in memory"


class TinyPackage:
    def __init__(self, root):
        self.root, self.folder, self.cache = root, root / "tiny", root / "tiny/__pycache__"

    def run(self, before_import="", before_call="", **variables):
        """The kernel's result in a new process; whether it came from the cache; and the log."""
        ignored = "NUMBA_CACHE_DIR", "NUMBA_DISABLE_JIT", "PYTHONDONTWRITEBYTECODE", "PYTHONPYCACHEPREFIX"
        environment = {name: value for name, value in os.environ.items() if name not in ignored}
        environment |= {"PYTHONPATH": str(PACKAGE.parent), "NUMBA_DEBUG_CACHE": "1", **variables}
        program = PROGRAM.format(before_import=before_import, before_call=before_call)
        command = [sys.executable, "-c", program]
        done = subprocess.run(command, cwd=self.root, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return int(done.stdout.split()[-1]), "data loaded" in done.stdout, done.stderr

    def cached_files(self):
        return sorted(self.cache.glob("*.nb[ic]*"))


@pytest.fixture
def tiny(tmp_path):
    package = TinyPackage(tmp_path)
    package.folder.mkdir()
    shutil.copy(kernels.__file__, package.folder)
    (package.folder / "helpers.py").write_text(HELPERS)
    (package.folder / "loops.py").write_text(LOOPS)
    return package


@pytest.mark.parametrize("keeps_time", [False, True])
def test_an_edit_to_a_helper_in_another_file_renews_the_cache(tiny, keeps_time):
    assert tiny.run() == (1, False, "")
    old_files, helpers = tiny.cached_files(), tiny.folder / "helpers.py"
    before = helpers.stat()
    helpers.write_text(HELPERS.replace("return 1", "return 2"))
    os.utime(helpers, ns=(before.st_atime_ns, before.st_mtime_ns + (0 if keeps_time else 10**10)))
    assert helpers.stat().st_size == before.st_size
    assert tiny.run() == (2, False, "")
    assert tiny.run() == (2, True, "")
    assert len(tiny.cached_files()) == len(old_files) == 2
    assert not set(old_files) & set(tiny.cached_files())


def test_a_process_that_holds_old_helpers_does_not_fill_the_new_cache(tiny):
    edited = HELPERS.replace("return 1", "return 20")
    result, _, log = tiny.run(f"import tiny.helpers; pathlib.Path('tiny/helpers.py').write_text({edited!r})")
    assert (result, "changed while" in log) == (1, True)
    assert tiny.run() == (20, False, "")


def test_no_folder_to_cache_in(tiny):
    tiny.cache.touch()
    # numba would fall back on a folder of the user's, so a file blocks that too.
    result, _, log = tiny.run(HOME=str(tiny.cache), XDG_CACHE_HOME=str(tiny.cache))
    assert (result, log.count(IN_MEMORY)) == (1, 1)


FAILURES = {
    "a file in the folder's place": "shutil.rmtree('tiny/__pycache__'); open('tiny/__pycache__', 'w').close()",
    "a full disk": "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))",
}


@pytest.mark.parametrize("failure", FAILURES.values(), ids=FAILURES)
def test_a_cache_that_fails_after_the_import(tiny, failure):
    result, _, log = tiny.run(before_call=failure)
    assert (result, log.count(IN_MEMORY)) == (1, 1)


def test_a_folder_that_is_removed_after_the_import_is_made_again(tiny):
    assert tiny.run(before_call="shutil.rmtree('tiny/__pycache__')") == (1, False, "")
    assert len(tiny.cached_files()) == 2


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_passed_over_and_then_replaced(tiny, suffix):
    tiny.run()
    (path,) = tiny.cache.glob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    result, _, log = tiny.run()
    assert (result, log.count(IN_MEMORY)) == (1, 1)
    assert tiny.run() == (1, False, "")
    assert len(tiny.cached_files()) == 2


def test_a_folder_in_the_place_of_a_cache_file(tiny):
    tiny.run()
    (path,) = tiny.cache.glob("*.nbc")
    path.unlink()
    path.mkdir()
    result, _, log = tiny.run()
    assert (result, log.count(IN_MEMORY)) == (1, 1)


def test_an_error_of_the_kernel_is_not_taken_for_one_of_the_cache(tiny):
    fail_once = "values[0] = -5\ntry: advance(values)\nexcept OverflowError: values[0] *= -10"
    assert tiny.run(before_call=fail_once) == (41, False, "")


def imports_of(path):
    """The dotted name of everything that a file imports. A relative import begins with a dot."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{'.' * node.level}{node.module}.{alias.name}" for alias in node.names)


def test_all_compiled_code_lies_in_the_files_of_the_digest():
    covered = set(compiling.source_files(KERNELS))
    assert covered == set(KERNELS.rglob("*.py"))
    for path in PACKAGE.rglob("*.py"):
        for name in imports_of(path):
            if path not in covered:
                assert not name.startswith(("numba", compiling.__name__)), f"{path} compiles code"
            elif path.name not in ("compiling.py", "__init__.py"):
                is_outside = name.split(".")[0] in ("math", "typing", "numpy")
                assert is_outside or name.startswith(f"{kernels.__name__}."), f"{path} imports {name}"
