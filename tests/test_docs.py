import re

import pytest

from hkgis.study import Study
from hkgis.tables.toml import section_of, tables
from tests.conftest import ROOT
from tools.reference import PAGES

DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES)
def test_the_reference_is_what_the_code_gives(page):
    assert (ROOT / page).read_text(encoding="utf-8") == PAGES[page](), "run tools/reference.py"


def test_every_study_key_is_described():
    bare = [
        (*path, key)
        for path, model in tables(Study)
        for key, field in model.model_fields.items()
        if not (field.description or section_of(field.annotation))
    ]
    assert bare == []


def anchors(page):
    """Those that GitHub makes of the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", DOCS, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    def leads_somewhere(link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        return target.exists() and (not anchor or anchor in anchors(target))

    links = re.findall(r"\]\((?!https?:)([^)]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not leads_somewhere(link)] == []


def test_the_readme_lists_every_page():
    readme = DOCS[0].read_text(encoding="utf-8")
    assert [page.name for page in DOCS[1:] if f"docs/{page.name}" not in readme] == []


@pytest.mark.slow
def test_the_python_example_gives_the_plant_of_the_sample_study(sample_run, monkeypatch):
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    monkeypatch.chdir(ROOT)
    exec(re.search(r"## Stage by stage.*?```python\n(.*?)```", page, re.DOTALL)[1], names := {})
    expected = sample_run.summary["plant"]["lcoe_per_kwh"]
    assert names["plant"].summary["lcoe_per_kwh"] == pytest.approx(expected, rel=0.005)
