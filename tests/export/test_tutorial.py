"""Follows docs/tutorial.md: runs its commands, and makes its edits to the study."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from hkgis.cli import main
from tests.conftest import ROOT

pytestmark = pytest.mark.slow

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")


def edit(text):
    """A block that starts with the name is the whole study; any other is added to it."""
    with Path("my-river.toml").open(
        "w" if text.startswith("name") else "a", encoding="utf-8"
    ) as file:
        file.write(text)


def run(line, monkeypatch):
    program, *arguments = shlex.split(line)
    if program == "cd":
        monkeypatch.chdir(*arguments)
        return
    assert program == "hkgis"
    with pytest.raises(SystemExit) as stopped:
        main([*arguments, "--jobs", "1"] if arguments[0] == "run" else arguments)
    assert not stopped.value.code, line


def test_the_tutorial_leads_to_sites(tmp_path, monkeypatch, run_once):
    monkeypatch.chdir(tmp_path)
    river = run_once(ROOT / "pipelines" / "river.toml")
    shutil.copytree(river.folder / ".hkgis", "screening/.hkgis")  # Saves solving.
    for language, block in re.findall(r"```(sh|toml)\n(.*?)```", TUTORIAL, re.DOTALL):
        if language == "toml":
            edit(block)
        else:
            for line in block.splitlines():
                run(line, monkeypatch)

    screening = tmp_path / "screening"
    assert json.loads((screening / "summary.json").read_bytes())["screening"]
    assert (screening / "map.qgz").is_file()
    assert list(screening.glob("studies/*/survey.gpx"))
    sites = pd.read_csv("results/sites.csv")
    assert list(sites["rank"]) == [1, 2, 3, 4]
    assert sites[["npv", "longitude", "latitude"]].notna().all(axis=None)
    assert not json.loads(Path("results/summary.json").read_bytes())["screening"]
    second = json.loads(Path("second-visit/summary.json").read_bytes())
    assert len(second["adcp"]["transects"]) == 4
    assert second["validation"]["speed"]["median_relative_error"] < 0.08
    assert [notice for notice in second["notices"] if notice["severity"] == "grave"] == []
    named = [*re.findall(r"`((?:results|second-visit)/\S+)`", TUTORIAL), "hkgis-qgis.zip"]
    assert [name for name in named if not Path(name).is_file()] == []
