"""Every message of the library spells options for its reader, through `option` or `by_interface`."""

import ast
import re
from pathlib import Path

import interface
import pytest

import bccm

PACKAGE = Path(bccm.__file__).parent
FLAG = r"(?<![\w-])--[a-z][a-z-]+"
PYTHON = r"\b[a-z_]{2,}=(?:True|False|None|['\"\d{(\[])|\blr_test\b|[a-z]\(\)"
# Parts of the messages that only Python can reach, and of an edge's attributes in XML, which are no message.
EXEMPT = (
    "a dispersion of",
    "pass directed=True",
    "with_edges",
    "write_report()",
    "to_scipy()",
    "source={} target={}",
)


def library():
    for path in sorted(PACKAGE.rglob("*.py")):
        if path.relative_to(PACKAGE).parts[0] != "cli":
            yield path.relative_to(PACKAGE), ast.parse(path.read_text("utf-8"))


def is_call(node, *names):
    return isinstance(node, ast.Call) and getattr(node.func, "id", None) in names


def texts(node):
    """The strings below `node`, but for docstrings and those in `option` and `by_interface`. A field becomes {}."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_docstring or is_call(node, "option", "by_interface") or getattr(node, "name", "") == "__repr__":
        return
    children = ast.iter_child_nodes(node)
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
        children = [part for part in node.values if not isinstance(part, ast.Constant)]
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    for child in children:
        yield from texts(child)


def literal_options(tree):
    """The messages that spell an option for one interface only. Markup, with its attributes, is no message."""
    messages = [text for text in texts(tree) if " " in text and not re.search(r"</?[a-z?]", text)]
    return [text for text in messages if re.search(f"{FLAG}|{PYTHON}", text)]


def advised_flags(tree):
    """The flags that `option` and `by_interface` would print, where the source spells them out."""
    for node in ast.walk(tree):
        if not is_call(node, "option", "by_interface"):
            continue
        keywords = {keyword.arg: keyword.value for keyword in node.keywords}
        if is_call(node, "by_interface"):
            yield from re.findall(FLAG, " ".join(texts(keywords["command"])))
        elif is_call(node, "option") and isinstance(name := keywords.get("flag", node.args[0]), ast.Constant):
            yield f"--{name.value.replace('_', '-')}"


def test_no_message_spells_an_option_itself():
    found = [(str(path), text) for path, tree in library() for text in literal_options(tree)]
    assert [(path, text) for path, text in found if not any(each in text for each in EXEMPT)] == []


def test_every_advised_flag_exists():
    existing = {command_and_flag.split()[1] for command_and_flag in interface.flags()}
    advised = [(str(path), flag) for path, tree in library() for flag in advised_flags(tree)]
    assert advised
    assert [(path, flag) for path, flag in advised if flag not in existing] == []


@pytest.mark.parametrize(
    ("source", "is_literal", "flags"),
    [
        ('fail("set --count")', True, []),
        ("fail(\"use family='polya'\")", True, []),
        ('fail(f"use n_blocks={n}")', True, []),
        ("fail(f\"use {option('n_blocks', 2)}\")", False, ["--n-blocks"]),
        ('option("format", flag="label-format")', False, ["--label-format"]),
        ('by_interface(python="use lr_test", command="use --kind lr")', False, ["--kind"]),
    ],
)
def test_the_scans_notice_what_they_look_for(source, is_literal, flags):
    assert bool(literal_options(ast.parse(source))) == is_literal
    assert list(advised_flags(ast.parse(source))) == flags
