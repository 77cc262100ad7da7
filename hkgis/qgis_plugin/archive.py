"""Making the plugin's zip, which carries hkgis as a wheel.

It needs only the standard library, so in a checkout it also runs as a script, which writes into
dist/.
"""

import base64
import csv
import hashlib
import importlib.metadata
import io
import runpy
import tomllib
import zipfile
from pathlib import Path

FILE = "hkgis-qgis.zip"
_MODULE = "hkgis_qgis"  # QGIS imports the zip's folder by name, which must not shadow hkgis.
_PACKAGE = Path(__file__).resolve().parents[1]


def plugin_zip(package: Path = _PACKAGE) -> bytes:
    """The same `package` gives the same bytes, so a hash tells the plugin what is installed."""
    version = runpy.run_path(str(package / "version.py"))["__version__"]
    source = package / "qgis_plugin"
    files = {m.name: m.read_bytes() for m in source.glob("*.py") if m.name != "archive.py"}
    metadata = (source / "metadata.txt").read_text(encoding="utf-8")
    files["metadata.txt"] = metadata.format(version=version).encode()
    files[f"hkgis-{version}-py3-none-any.whl"] = _wheel(package, version)
    return _zipped({f"{_MODULE}/{name}": files[name] for name in sorted(files)})


def _wheel(package: Path, version: str) -> bytes:
    names = sorted(path.relative_to(package).as_posix() for path in package.rglob("*"))
    files = {
        f"hkgis/{name}": (package / name).read_bytes()
        for name in names
        if (package / name).is_file()
        and not any(part.startswith((".", "__pycache__")) for part in name.split("/"))
    }
    python, requirements, licence = _declared(package)
    metadata = ["Metadata-Version: 2.1", "Name: hkgis", f"Version: {version}"]
    metadata += [f"Requires-Python: {python}", *(f"Requires-Dist: {r}" for r in requirements)]
    about = {
        "METADATA": "\n".join(metadata) + "\n",
        "WHEEL": "Wheel-Version: 1.0\nGenerator: hkgis\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "entry_points.txt": "[console_scripts]\nhkgis = hkgis.cli:main\n",
        "licenses/LICENSE": licence,
    }
    folder = f"hkgis-{version}.dist-info"
    files |= {f"{folder}/{name}": text.encode() for name, text in about.items()}
    record = io.StringIO()
    rows = [(name, f"sha256={_digest(content)}", len(content)) for name, content in files.items()]
    csv.writer(record, lineterminator="\n").writerows([*rows, (f"{folder}/RECORD", "", "")])
    return _zipped(files | {f"{folder}/RECORD": record.getvalue().encode()})


def _declared(package: Path) -> tuple[str, list[str], str]:
    """The Pythons and the packages that hkgis needs, and its licence."""
    # A checkout comes first: an editable install's metadata is as old as the install.
    if (checkout := package.with_name("pyproject.toml")).is_file():
        project = tomllib.loads(checkout.read_text(encoding="utf-8")).get("project", {})
        if project.get("name") == "hkgis":
            licence = package.with_name("LICENSE").read_text(encoding="utf-8")
            return project["requires-python"], project["dependencies"], licence
    beside = importlib.metadata.distributions(name="hkgis", path=[str(package.parent)])
    installed = next(iter(beside), None) or importlib.metadata.distribution("hkgis")
    requirements = [text for text in installed.requires or () if "extra ==" not in text]
    licence = installed.read_text("licenses/LICENSE") or ""
    return installed.metadata["Requires-Python"], requirements, licence


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


def _zipped(files: dict[str, bytes]) -> bytes:
    memory = io.BytesIO()
    with zipfile.ZipFile(memory, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # Dated 1980, and not today.
            entry.create_system, entry.external_attr = 3, 0o100644 << 16  # A plain Unix file.
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return memory.getvalue()


if __name__ == "__main__":
    path = _PACKAGE.with_name("dist") / FILE
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(plugin_zip())
    print(f"Wrote {path}.")
