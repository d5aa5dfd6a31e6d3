"""Run the examples of a page, and write what they print into it.

In a block of the kind `console`, the lines that start with "$ " are run in one shell, and the others are their output.
The blocks of the kind `python` are run in one process, and a block of the kind `text` right after one gets its output.
"""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

EXAMPLE = Path(__file__).parent.parent / "example"
_CONSOLE = re.compile(r"(?ms)^```console\n(.*?)^```\n")
_PYTHON = re.compile(r"(?ms)^(```python\n(.*?)^```\n)(\n```text\n.*?^```\n)?")
_BETWEEN = "-- next --"


def with_outputs(text: str, folder: Path) -> str:
    """The page with fresh outputs. The examples run in `folder`, as if it were the top of the repository."""
    shutil.copytree(EXAMPLE, folder / "docs/example")
    for name in ("Snakefile", "profiles", "workflow"):
        (folder / name).symlink_to(EXAMPLE.parent.parent / name)
    commands = [line for block in _CONSOLE.findall(text) for line in _commands(block)]
    of_shell = _run(["sh", "-ec", f"\necho '{_BETWEEN}'\n".join(["exec 2>&1", *commands])], folder)
    codes = [code for _, code, _ in _PYTHON.findall(text)]
    of_python = _run([sys.executable, "-c", f"\nprint('{_BETWEEN}')\n".join(["", *codes])], folder)
    shown: set[str] = set()

    def console(block: re.Match[str]) -> str:
        lines = []
        for command in _commands(block[1]):
            # Each command reports what it has read. Once on a page is enough.
            printed = [line for line in next(of_shell).splitlines() if line not in shown]
            shown.update(line for line in printed if line.startswith("bccm: "))
            lines += [f"$ {command}", *map(str.rstrip, printed)]
        return "\n".join(["```console", *lines, "```\n"])

    def python(block: re.Match[str]) -> str:
        printed = re.sub(r"(?m) +$", "", next(of_python))
        return f"{block[1]}\n```text\n{printed}```\n" if block[3] else block[1]

    return _PYTHON.sub(python, _CONSOLE.sub(console, text))


def _commands(block: str) -> list[str]:
    return re.findall(r"(?m)^\$ (.*)", block)


def _run(command: list[str], folder: Path) -> Iterator[str]:
    """What each step printed."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {
        "PATH": path,
        "PYTHONIOENCODING": "utf-8",
        "COLUMNS": "110",
        "BCCM_OFFLINE": "1",
    }
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
    if result.returncode:
        raise RuntimeError(f"an example failed:\n{result.stdout[-2000:]}{result.stderr}")
    return iter(result.stdout.split(f"{_BETWEEN}\n")[1:])
