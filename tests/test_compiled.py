import ast
import importlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba.core.caching import CacheImpl

from hkgis import compiled
from hkgis.compiled import kernel

PACKAGE = Path(compiled.__file__).parent
USER = """
from toy import compiled
from toy.flow.numerics.lanes import scaled
from toy.units import OFFSET

compiled._NEWEST_KNOWN = (0, 0)  # As on a newer Numba, where no private hook is used.

@compiled.kernel
def answer(x):
    return scaled(x) + OFFSET

print(answer(1), sum(answer.stats.cache_hits.values()))
"""
INLINED = "from toy.compiled import inline\nscaled = inline(lambda x: {} * x)\n"


def test_a_kernel_runs_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setattr(CacheImpl, "_locator_classes", [])
    doubled = kernel(lambda x: 2 * x)
    assert doubled(21) == 42
    assert doubled.stats.cache_path is None


@pytest.mark.slow
def test_an_edit_to_an_inlined_file_or_a_constant_is_compiled_in(tmp_path):
    toy, numerics = tmp_path / "toy", tmp_path / "toy/flow/numerics"
    numerics.mkdir(parents=True)
    shutil.copy(compiled.__file__, toy)
    (numerics / "dual.py").touch()
    (tmp_path / "user.py").write_text(USER)

    def answer_and_hits(factor, offset):
        (numerics / "lanes.py").write_text(INLINED.format(factor))
        (toy / "units.py").write_text(f"OFFSET = {offset}")
        command = [sys.executable, "-B", str(tmp_path / "user.py")]
        return subprocess.run(command, capture_output=True, check=True, text=True).stdout.split()

    assert answer_and_hits(2, 10) == ["12", "0"]
    assert answer_and_hits(2, 10) == ["12", "1"]
    assert answer_and_hits(3, 10) == ["13", "0"]
    assert answer_and_hits(3, 20) == ["23", "0"]


def test_a_cache_without_the_private_hook_loads_as_usual():
    class Cache:
        def load_overload(self, signature, context):
            return "loaded"

    cache = Cache()
    compiled._load_quickly(cache)
    assert cache.load_overload((), None) == "loaded"


def test_kernels_take_only_numbers_and_the_inlined_files_from_outside():
    inlined = {"hkgis." + name.removesuffix(".py").replace("/", ".") for name in compiled.INLINED}
    checked = 0
    for file in PACKAGE.rglob("*.py"):
        if "from hkgis.compiled import" not in (source := file.read_text("utf-8")):
            continue
        tree = ast.parse(source)
        outside = {
            alias.asname or alias.name: getattr(importlib.import_module(node.module), alias.name)
            for node in tree.body
            if isinstance(node, ast.ImportFrom) and node.module.startswith("hkgis")
            if node.module not in inlined
            for alias in node.names
        }
        for node in tree.body:
            if {"kernel", "inline"} & set(map(ast.unparse, getattr(node, "decorator_list", []))):
                used = {getattr(part, "id", "") for line in node.body for part in ast.walk(line)}
                assert all(isinstance(outside[n], int | float) for n in used & set(outside)), file
                checked += 1
    assert checked > 30
