"""Reading a mesh of the user's own, and the lines to cut sections along."""

from hkgis.flow import Domain
from hkgis.geofiles import is_in_feet, read_geometries
from hkgis.mesh import Mesh, MeshFile
from hkgis.notices import Notice
from hkgis.pipeline.frame import Frame
from hkgis.sections import NamedLines
from hkgis.study import MeshSection, SectionsSection
from hkgis.units import METRES_PER

_NAME_FIELDS = ("name", "nome", "nombre", "label", "id")


def placed_mesh(file: MeshFile, section: MeshSection, frame: Frame) -> Domain:
    mesh = Mesh(frame.typed_points(file.mesh.nodes), file.mesh.face_nodes)
    bed = file.bed * METRES_PER[section.units] + section.vertical_offset
    return Domain.on(mesh, bed, frame.inlets, frame.outlets)


def mesh_file_warnings(file: MeshFile, section: MeshSection, frame: Frame) -> tuple[str, ...]:
    if "units" in section.model_fields_set or not is_in_feet(frame.typed_crs):
        return file.warnings
    message = "The coordinates of the mesh are in feet, but its heights are taken as metres."
    return (*file.warnings, Notice("values_may_be_feet", message, "grave"))


def read_section_lines(section: SectionsSection, frame: Frame) -> NamedLines:
    if section.lines is None:
        return ()
    found = read_geometries(section.lines, "line", frame.crs, assumed_crs=frame.typed_crs)
    found = found[found.length > 0].rename(columns=str.lower)
    column = next((name for name in _NAME_FIELDS if name in found), None)
    names = found[column].astype("string").fillna("") if column else [""] * len(found)
    return tuple(
        (name or f"line {number}", line)
        for number, (name, line) in enumerate(zip(names, found.geometry, strict=True), 1)
    )
