"""The sentences that tell a reader what the notices mean."""

import ast
import functools
import re
from pathlib import Path

import hkgis
from hkgis.export.report.concerns import _TOPICS, CONCERNS, concerns_of, topic_of
from hkgis.notices import Notice


@functools.cache
def notices_in_the_source():
    """The code of each notice that hkgis makes, and whether it can be serious."""
    found = set()
    for path in Path(hkgis.__file__).parent.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for call in ast.walk(tree):
            match call:
                case ast.Call(ast.Name("Notice"), [ast.Constant(code), *rest], keywords):
                    severity = [*rest[1:2], *(k.value for k in keywords if k.arg == "severity")]
                    # A severity in a variable is taken as serious if the file has that word.
                    where = tree if severity and isinstance(severity[0], ast.Name) else None
                    words = "".join(map(ast.unparse, [where] if where else severity))
                    found.add((code, "'grave'" in words or code.startswith("broken_rule_")))
    return found


def test_every_serious_code_has_a_topic_of_its_own():
    serious = {code for code, is_serious in notices_in_the_source() if is_serious}
    assert {"no_record", "adcp_gap", "model_unsteady", "broken_rule_spacing"} < serious
    assert {code for code in serious if topic_of(Notice(code, "", "grave")) == "other"} == set()


def test_every_topic_comes_from_codes_that_exist():
    made = {code for code, _ in notices_in_the_source()}
    assert {code for _, code in _TOPICS} - made == {"broken_rule"}
    assert {*_TOPICS.values(), "other"} == set(CONCERNS)


def test_each_is_one_sentence_without_a_key_or_a_placeholder():
    for sentence in CONCERNS.values():
        assert re.fullmatch(r"[A-Z][\w ,'%]+\.", sentence) and "_" not in sentence


def test_topics_come_once_by_weight_and_a_serious_one_is_never_left_out():
    notices = [
        Notice("price_not_quoted", "a"),
        Notice("no_measured_speed", "b"),
        Notice("months_spread_evenly", "c", "note"),
        *(Notice(code, code, "grave") for code in ("flat_bed", "section_has_pit", "no_record")),
    ]
    found = [(one.topic, one.is_serious) for one in concerns_of(notices)]
    serious = [("no_year", True), ("bed", True)]
    assert found == [*serious, ("unchecked_speed", False), ("price", False)]
    assert [len(concerns_of(notices, room)) for room in (1, 3)] == [2, 3]


def test_a_code_that_is_only_a_warning_here_raises_no_serious_concern():
    assert concerns_of([Notice("drag_disagrees", "The plant makes 12 % more.")]) == []
