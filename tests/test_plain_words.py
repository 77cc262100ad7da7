"""Text that users see says "optimistic", "the price to beat", "Serious" and so on.

Released names, keys and values keep the older words, so code in the text is exempt.
"""

import ast
import re

import pytest

from tests.conftest import ROOT

AVOIDED = re.compile(
    r"\b(Grave|(?i:hopeful|cautious|yardsticks?|doubts?|doubtful|luck|lucky|sound the))\b"
)
# Code in Markdown or a docstring, an expression of a template, and the inside of an HTML tag.
CODE = re.compile(r"(?s)```.*?```|`[^`]*`|\{\{.*?\}\}|\{%.*?%\}|<[a-z/][^<>]*>")
IS_A_KEY = re.compile(r"[a-z_.]+")
FILES = {
    "source": ["hkgis/**/*.py"],
    "advice and turbines": ["hkgis/**/*.toml"],
    "templates": ["hkgis/**/*.html"],
    "docs": ["README.md", "docs/*.md"],
}


def strings_of(source):
    """Every string of a module, docstrings too, but not one that is only a key or a type."""
    nodes = list(ast.walk(ast.parse(source)))
    types = {node.returns for node in nodes if isinstance(node, ast.FunctionDef)}
    for node in nodes:
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if is_text and node not in types and not IS_A_KEY.fullmatch(node.value):
            yield node.value


def avoided_words(text, suffix):
    parts = strings_of(text) if suffix == ".py" else [text]
    return [word for part in parts for word in AVOIDED.findall(CODE.sub(" ", part))]


@pytest.mark.parametrize("kind", FILES)
def test_users_see_none_of_the_avoided_words(kind):
    files = [file for pattern in FILES[kind] for file in ROOT.glob(pattern)]
    found = {
        file.relative_to(ROOT).as_posix(): words
        for file in files
        if (words := avoided_words(file.read_text("utf-8"), file.suffix))
    }
    assert files
    assert found == {}


@pytest.mark.parametrize(
    ("text", "suffix", "expected"),
    [
        ('f"Grave: {cost.hopeful} at the hopeful end"', ".py", ["Grave", "hopeful"]),
        ('Notice("in_doubt", plant["yardstick"], "grave")', ".py", []),
        ("Sound the river. See `cautious` and cautious_lcoe_per_kwh.", ".md", ["Sound the"]),
        ('<b class="doubt">{{ yardstick }} by luck</b>', ".html", ["luck"]),
    ],
)
def test_the_search_finds_words_and_spares_names(text, suffix, expected):
    assert avoided_words(text, suffix) == expected
