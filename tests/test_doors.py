"""A package is entered through its `__init__`, or through one of a few modules meant for that."""

import ast
import importlib
from pathlib import Path

import grimp

import hkgis

# At most two for a package: a small vocabulary that others share, or a part that few runs need.
# The pipeline has one for each command.
DOORS = {
    "tables": ["headers", "stated"],
    "geofiles": ["boxes", "offline"],
    "imagery": ["scenes"],
    "reach": ["conveyance"],
    "mesh": ["delaunay", "locate"],
    "hydrology": ["seasons"],
    "sections": ["profiles"],
    "adcp": ["placing"],
    "turbines": ["performance", "validation"],
    "economics": ["nunes", "verdict"],
    "siting": ["demand", "units"],
    "supply": ["series", "sun"],
    "river": ["layers"],
    "results": ["catalogue"],
    "study": ["advice"],
    "pipeline": ["batch", "checking", "draft", "study_run"],
    "qgis_plugin": ["archive"],
}
PACKAGE = Path(hkgis.__file__).parent


def test_other_packages_come_in_by_the_doors_and_use_each():
    graph = grimp.build_graph("hkgis", cache_dir=None)
    ways_in = {
        f"{module} from {importer}": module
        for module in graph.modules
        if module.count(".") > 1
        for importer in graph.find_modules_that_directly_import(module)
        if importer.split(".")[:2] != module.split(".")[:2]
    }
    doors = {f"hkgis.{package}.{name}" for package, names in DOORS.items() for name in names}
    assert [way for way, module in ways_in.items() if module not in doors] == []
    assert doors == set(ways_in.values())


def test_an_init_offers_only_public_names_and_those_that_are_used():
    taken = set()
    for file in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                taken |= {f"{node.module}.{alias.name}" for alias in node.names}
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                taken.add(f"hkgis.{node.value.id}.{node.attr}")
    unused = []
    for file in PACKAGE.glob("*/__init__.py"):
        name, tree = f"hkgis.{file.parent.name}", ast.parse(file.read_bytes())
        fine = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
        fine.update(getattr(importlib.import_module(name), "__all__", ()))
        lines = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
        offered = {alias.name for line in lines for alias in line.names}
        unused += {f"{name}.{word}" for word in offered - fine} - taken
    assert unused == []
