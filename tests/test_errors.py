"""Advice spells an option as its reader writes it."""

import pytest

from bccm.errors import advising, option


@pytest.mark.parametrize(
    ("interface", "expected"),
    [
        ("python", ["n_blocks", "count='none'", "directed=False", "header=False", "format='table'"]),
        ("command", ["--n-blocks", "--count none", "--undirected", "--no-header", "--label-format table"]),
        ("config", ["n_blocks", "count: none", "directed: false", "header: false", "format: table"]),
    ],
)
def test_each_interface_has_its_spelling(interface, expected):
    with advising(interface):
        spelled = [
            option("n_blocks"),
            option("count", "none"),
            option("directed", False),
            option("header", False),
        ]
        assert [*spelled, option("format", "table", flag="label-format")] == expected
    assert option("two_mode", True) == "two_mode=True"
