"""The package's messages name Python's arguments beside the flags. For those who write no Python, only the flags."""

import re
from collections.abc import Iterable

_PHRASES = {
    '(family="polya", --family polya)': "(--family polya)",
    "with allow_missing=True, fit takes ": "set ",
    "set directed to true or false (--directed or --undirected)": "set --directed or --undirected",
    "blocks='symmetric' or 'directed'": "--blocks symmetric or directed",
    "use 'symmetric'": "use --blocks symmetric",
    "lr_test compares": "--kind lr compares",
    "use lr_test": "use --kind lr",
    "n_blocks counts": "--n-blocks counts",
    "n_blocks is": "--n-blocks is",
    "; class_table() lists the same values sparsely": "",
    "see .omega or .class_table()": "bccm plot --kind omega draws it, and --save keeps it",
    "; if one dropped vertices, fit the other to its .graph": "",
    "; compare ranks several": "; bccm compare ranks several",
    "certainty gives the probability": "--output gives the probability",
}
_OPTIONS = "blocks|convention|degrees|family|likelihood"
# As in: count (--count), format='table' (--label-format table), source and target (--source 1 --target 3).
_WITH_FLAG = re.compile(
    r"(?:source, target and count|source and target|[a-z_]+=(?:True|False|'\w+')|(?<=[sS]et )[a-z_]+|"
    r"\b(?:pairs_once|time_limit|directed|relation|network|format|labels|vertices)) \((--[^()]*)\)"
)
_WITHOUT_FLAG = re.compile(rf"(?<![\w'\"])({_OPTIONS})='(\w+)'")


def in_flags(message: str) -> str:
    for python, flags in _PHRASES.items():
        message = message.replace(python, flags)
    return _WITHOUT_FLAG.sub(r"--\1 \2", _WITH_FLAG.sub(r"\1", message))


def all_in_flags(messages: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(in_flags, messages)))
