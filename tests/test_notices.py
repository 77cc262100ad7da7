import ast
import pickle
import tomllib
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest

import hkgis
from hkgis.cli._notices import print_notices
from hkgis.notices import Notice
from hkgis.results import Results
from hkgis.study.advice import advice, advised, to_tell

PACKAGE = Path(hkgis.__file__).parent
MIXED = [Notice("a", "Small.", "note"), "Plain.", Notice("b", "Bad.", "grave"), "Plain."]


@pytest.fixture(scope="module")
def raised():
    """Each code that the source gives to a notice, with the names of that notice's values."""
    return [
        (code.value, {keyword.arg for keyword in node.keywords})
        for file in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.Call) and node.args
        if ast.unparse(node.func).rpartition(".")[2] in ("Notice", "notice", "coded")
        for code in ast.walk(node.args[0])
        if isinstance(code, ast.Constant)
    ]


def test_no_advice_is_defined_twice():
    files = (PACKAGE / "study/advice").glob("*.toml")
    counts = Counter(code for file in files for code in tomllib.loads(file.read_text("utf-8")))
    assert counts and [code for code, count in counts.items() if count > 1] == []


def test_all_advice_is_for_a_notice_that_is_raised(raised):
    assert set(advice()) - {code for code, _ in raised} == set()


def test_notices_give_the_values_that_their_advice_needs(raised):
    for code, given in raised:
        fields = Formatter().parse(advice().get(code, ""))
        needed = {name.split("[")[0].split(".")[0] for _, name, _, _ in fields if name}
        assert None in given or needed <= given, code


def test_advice_is_added_once_and_the_notice_survives_a_worker():
    found = Notice("image_offset_left_in", "Found.", "grave", (1.0, 2.0), mend="offset = -0.1")
    told = pickle.loads(pickle.dumps(advised(advised(found))))
    assert told.startswith("Found. ") and told.count("[image] offset = -0.1") == 1
    assert (told.code, told.severity, told.place) == (found.code, "grave", (1.0, 2.0))


def test_notes_of_one_kind_are_told_together_with_their_advice_once():
    first, second = (Notice("units_assumed", text, "note") for text in ("Metres.", "Flows."))
    *others, joined, small = to_tell([first, *MIXED, second, first])
    assert joined == f"Metres. Flows. {advice()['units_assumed']}"
    assert (joined.code, others, small) == ("units_assumed", ["Bad.", "Plain."], "Small.")


def test_the_terminal_shows_each_once_and_the_gravest_first(capsys):
    print_notices(MIXED)
    assert capsys.readouterr().out == "Serious: Bad.\nWarning: Plain.\nNote: Small.\n"


def test_results_give_codes_also_to_warnings_that_have_none():
    coded = [{"code": "b", "severity": "grave", "message": "Bad."}]
    results = Results("", None, {"warnings": ["Plain.", "Bad."], "notices": coded})
    assert [(n.code, n.severity) for n in results.notices] == [("b", "grave"), ("other", "warning")]
    assert Results("", None, {"warnings": ["Plain."]}).notices == ("Plain.",)
