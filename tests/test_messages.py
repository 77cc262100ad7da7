"""The science says what it found, and only `study/advice` says which key or flag to change."""

import ast
import re
import tomllib
from pathlib import Path

import pytest

import hkgis
from hkgis.study import Study

PACKAGE = Path(hkgis.__file__).parent
CONTRACTS = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text("utf-8"))["tool"][
    "importlinter"
]["contracts"]
LAYERS = re.findall(r"\w+", " ".join(CONTRACTS[0]["layers"]))
SCIENCE = LAYERS[LAYERS.index("river") : LAYERS.index("imagery") + 1]
SCIENCE.remove("results")  # It describes the outputs to those who write studies.

SCHEMA = Study.model_json_schema()
KEYS = {key for table in (SCHEMA, *SCHEMA["$defs"].values()) for key in table.get("properties", ())}
# "{}" stands for a value in an f-string.
OF_THE_STUDY = re.compile(
    rf"\[({'|'.join(SCHEMA['properties'])})\]|\[\[{{}}\]\]|\[{{}}\] [a-z]"
    r"|(?<![\w-])--[a-z][\w-]+|`hkgis \w+|\bstudy(?:'s (?:crs|coord)| file| names)|top of the study"
)
AS_A_KEY = re.compile(r"`(\w+)|(\w+) = |\b[Ss]et (\w+)|\b([a-z]+_\w+)")


def texts(tree):
    """Each string of several words that is no docstring, with its line."""
    skipped = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        if node not in skipped and isinstance(node, ast.JoinedStr | ast.Constant):
            skipped.update(parts)
            text = "".join(str(p.value) if isinstance(p, ast.Constant) else "{}" for p in parts)
            if " " in text:
                yield node.lineno, text


def own_names(tree):
    """The parameters and fields that the code declares: a caller in Python sets those."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            yield from (given.arg for given in (*node.args.args, *node.args.kwonlyargs))
        if isinstance(node, ast.ClassDef):
            yield from (row.target.id for row in node.body if isinstance(row, ast.AnnAssign))


def named(text, own=()):
    keys = {"".join(groups) for groups in AS_A_KEY.findall(text)} & KEYS
    return [*(match[0] for match in OF_THE_STUDY.finditer(text)), *keys.difference(own)]


@pytest.mark.parametrize("package", SCIENCE)
def test_the_science_names_no_table_key_or_flag(package):
    trees = {
        file.relative_to(PACKAGE).as_posix(): ast.parse(file.read_bytes())
        for file in (PACKAGE / package).rglob("*.py")
    }
    own = {name for tree in trees.values() for name in own_names(tree)}
    found = [
        f"{file}:{line}: {names}"
        for file, tree in trees.items()
        for line, text in texts(tree)
        if (names := named(text, own))
    ]
    assert trees
    assert found == []


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ('Error("Give a " "[reach] outline.")', ["[reach]"]),
        ('Error(f"Add one [[{kind}]].")', ["[[{}]]"]),
        ('Error(f"{name} is dark. Set --offset 0.")', ["--offset"]),
        ('Error("Raise max_units a little.")', ["max_units"]),
        ('Error("It is assumed; set connection")', ["connection"]),
        ('Error("The `share` is too large for the reach.")', []),
        ('"""Reads a [reach] outline."""', []),
    ],
)
def test_the_search_finds_each_way_of_naming_one(source, expected):
    found = [name for _, text in texts(ast.parse(source)) for name in named(text, {"share"})]
    assert found == expected
