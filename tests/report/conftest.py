import json
from pathlib import Path

import pytest

from bccm.cli import main


@pytest.fixture
def page_of(tmp_path, capsys):
    """From a file and flags to the first screen's answers and the whole page."""

    def page_of(file, flags=""):
        page = Path(tmp_path, "page.html")
        assert main(["report", str(file), "--json", "--cores", "1", "-o", str(page), *flags.split()]) == 0
        return json.loads(capsys.readouterr().out)["answers"], page.read_text("utf-8")

    return page_of
