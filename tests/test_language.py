"""The catalogues, and numbers, dates and plurals in each language."""

import datetime
import re
from string import Formatter

import pytest
from babel.messages import Catalog
from babel.numbers import format_decimal
from hypothesis import given, settings
from hypothesis import strategies as st

import hkgis
from hkgis import language
from hkgis.economics.verdict_words import sentence
from hkgis.language import ENGLISH, Language
from hkgis.study import load_study
from tests.conftest import ROOT
from tools import catalogues

# None of these is a word of Portuguese or Spanish.
ENGLISH_WORDS = re.compile(
    r"\b(the|and|of|is|are|with|that|this|from|not|it|to|in|at|year|river|cost|speed|depth)\b",
    re.IGNORECASE,
)


def assert_translated(text, code, names):
    """Every word is the catalogue's, a unit or one of `names`, and it owns to being a machine's."""

    def words_of(text):
        return set(re.findall(r"[^\W\d_]{2,}", re.sub(r"\{.*?\}", "", text).lower()))

    for name in sorted(names, key=len, reverse=True):
        text = text.replace(name, " ")
    messages = (one for one in catalogues.read(catalogues.FOLDER / f"{code}.po") if one.id)
    known = words_of(" ".join(form for one in messages for form in catalogues.forms(one.string)))
    assert words_of(text) - known - {"kwh", "mwh", "gwh", "kw", "km", "usd", "m³", "m²"} == set()
    assert not ENGLISH_WORDS.search(text)
    assert "automática" in text


def fields(text):
    return {(key, form) for _, key, form, _ in Formatter().parse(text) if key}


@pytest.mark.parametrize("code", language.catalogues())
def test_a_catalogue_has_every_message_and_no_other(code):
    found = catalogues.read(catalogues.FOLDER / f"{code}.po")
    wanted = {message.id for message in catalogues.template() if message.id}
    assert {message.id for message in found if message.id} == wanted, "run tools/catalogues.py"
    for message in (message for message in found if message.id):
        forms = catalogues.forms(message.string)
        assert all(forms) and not message.fuzzy, message.id
        assert len(forms) == (found.num_plurals if message.pluralizable else 1), message.id
        for form in forms:
            assert fields(form) == fields(catalogues.forms(message.id)[-1]), message.id


@pytest.mark.parametrize("code", ["pt", "es"])
def test_no_translation_is_left_in_english(code):
    for message in catalogues.read(catalogues.FOLDER / f"{code}.po"):
        for form in catalogues.forms(message.string) if message.id else ():
            assert not ENGLISH_WORDS.search(re.sub(r"\{.*?\}", "", form)), form


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.decimals(0, 10**12, places=2), st.sampled_from(["en", "pt", "es", "es-PE", "es-CO"]))
def test_numbers_are_written_as_babel_writes_them(value, code):
    wanted = format_decimal(value, "#,##0.00", code.replace("-", "_"))
    assert Language(code).figure(f"−{value:,.2f} m³/s, or so.") == f"−{wanted} m³/s, or so."


def test_each_country_has_its_own_numbers_and_dates():
    day = datetime.date(2027, 3, 4)
    found = {
        code: (Language(code).figure("1,234.5"), Language(code).date(day))
        for code in ("en", "pt", "es", "es-PE")
    }
    assert found == {
        "en": ("1,234.5", "4 March 2027"),
        "pt": ("1.234,5", "4 de março de 2027"),
        "es": ("1.234,5", "4 de marzo de 2027"),
        "es-PE": ("1,234.5", "4 de marzo de 2027"),
    }
    assert (ENGLISH.date_pattern, Language("pt").date_pattern) == ("yyyy-MM-dd", "dd/MM/yyyy")


def test_a_name_stays_as_its_user_wrote_it():
    said = Language("pt").say("Begin at {name}, at river km {km}.", name="{km} 1.5", km="1,200")
    assert said == "Comece por {km} 1.5, no km 1.200 do rio."


def test_a_verdict_has_real_plurals():
    def said(gain, code):
        return sentence("villages_gain", {"gain": gain, "villages": 1200}, Language(code))

    assert "in 1 village out of 1,200." in said(1, "en") and "in 2 villages out" in said(2, "en")
    assert "em 1 comunidade, de um total de 1.200." in said(1, "pt")
    assert "en 2 comunidades," in said(2, "es")


@pytest.mark.parametrize(("given", "code"), [("PT", "pt"), ("pt_br", "pt-BR"), (" en ", "en")])
def test_a_code_is_read_however_it_is_typed(given, code):
    assert Language.named(given).code == code


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("português", 'choose one of "en", "es", "pt"'),
        ("es-XQ", 'try "es"'),
        ("", "choose one"),
    ],
)
def test_an_unknown_language_is_refused_with_the_file_and_the_key(
    code, words, tmp_path, monkeypatch
):
    # A further catalogue must not need a change to this test.
    monkeypatch.setattr(language, "catalogues", lambda: ("es", "pt"))
    study = tmp_path / "mine.toml"
    sample = (ROOT / "pipelines" / "sample.toml").as_posix()
    study.write_text(f'extends = "{sample}"\nlanguage = "{code}"\n', encoding="utf-8")
    with pytest.raises(hkgis.InputError, match=rf"(?s)mine\.toml.*language.*{words}"):
        load_study(study)


def test_a_further_language_needs_only_a_catalogue(tmp_path, monkeypatch):
    """Polish has three plural forms, and a space between thousands."""
    polish, units = Catalog("pl"), ("{count} unit", "{count} units")
    polish.add(units, ("{count} turbina", "{count} turbiny", "{count} turbin"))
    catalogues.write(polish, tmp_path / "pl.po")
    monkeypatch.setattr(language, "_CATALOGUES", tmp_path)
    monkeypatch.setattr(language, "catalogues", language.catalogues.__wrapped__)
    said = [Language.named("pl").count(*units, count) for count in (1, 22, 25000)]
    assert said == ["1 turbina", "22 turbiny", "25\N{NO-BREAK SPACE}000 turbin"]


def test_a_language_that_babel_lacks_has_english_numbers_and_a_date_in_figures():
    shipibo = Language("shp")
    assert shipibo.figure("1,234.5") == "1,234.5" and shipibo.date_pattern == "yyyy-MM-dd"
    assert shipibo.date(datetime.date(2027, 3, 4)) == "2027-03-04"
