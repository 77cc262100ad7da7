"""A square of two triangles on a sloping bed, written in every format."""

import meshio
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from hkgis.errors import InputError
from hkgis.mesh import Mesh
from hkgis.mesh.files import read_mesh
from hkgis.mesh.splitting import split_cells
from tests.tables.damage import damaged, read_or_refuse

NODES = np.array([[0, 0], [10, 0], [10, 10], [0, 10], [99, 99]], float)  # the last is unused
BED = np.array([1, 2, 3, 4, 5.0])
FACES = np.array([[0, 1, 2], [0, 3, 2]])  # the second is clockwise


def selafin(order=">", real="f4", origin=(0, 0), values=None, planes=0):
    def integers(*numbers):
        return np.array(numbers, f"{order}i4").tobytes()

    values = {"BOTTOM FRICTION": BED * 9, "BOTTOM": BED} if values is None else values
    records = [
        b"square".ljust(80),
        integers(len(values), 0),
        *(name.encode().ljust(16) + b"M".ljust(16) for name in values),
        integers(1, 0, *origin, 0, 0, planes, 0, 0, 1),
        integers(2020, 1, 1, 0, 0, 0),
        integers(2, 5, 3, 1),
        integers(*FACES.ravel() + 1),
        integers(1, 2, 3, 4, 0),
        *(np.array(row, order + real).tobytes() for row in (*NODES.T, [0], *values.values())),
    ]
    return b"".join(integers(len(data)) + data + integers(len(data)) for data in records)


def sms(*elements, nodes=NODES, bed=BED):
    lines = [f"ND {10 * (at + 1)} {x} {y} {bed[at]}" for at, (x, y) in enumerate(nodes)]
    return "\r\n".join(["MESH2D", *elements, *reversed(lines), "NS 10 -20"]).encode()


def read(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    return read_mesh(tmp_path / name)


def assert_is_square(found, origin=(0, 0)):
    order = np.argsort(found.bed)
    assert found.bed[order].tolist() == [1, 2, 3, 4]
    assert (found.mesh.nodes[order] == NODES[:4] + origin).all()
    assert found.mesh.face_areas.tolist() == [50, 50]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("real", ["f4", "f8"])
def test_selafin(tmp_path, order, real):
    origin = 500_001, 7_400_003
    assert_is_square(read(tmp_path, "geo", selafin(order, real, origin)), origin)


def test_selafin_results_without_a_bed(tmp_path):
    values = {"WATER DEPTH": 9 - BED, "FREE SURFACE": np.full(5, 9)}
    assert_is_square(read(tmp_path, "a.slf", selafin(values=values)))


@pytest.mark.parametrize(
    "elements",
    [
        ["E3T 1 10 20 30 1", "E3T 2 10 40 30 1"],
        ["E4Q 1 10 20 30 40 1"],
        ["E4Q 1 40 30 20 10"],
        ["E4Q 1 10 20 30 30 1", "E6T 2 10 50 30 50 40 50 1", "E2L 3 10 20 1"],
    ],
)
def test_2dm(tmp_path, elements):
    assert_is_square(read(tmp_path, "a.2dm", sms(*elements)))


@pytest.mark.parametrize("first", range(4))
def test_a_dart_is_split_along_its_inner_diagonal(tmp_path, first):
    dart = np.array([[0, 0], [20, -1], [10, 0], [20, 1]])
    numbers = " ".join(map(str, np.roll([10, 20, 30, 40], first)))
    found = read(tmp_path, "a.2dm", sms(f"E4Q 1 {numbers}", nodes=dart))
    assert found.mesh.face_areas.tolist() == [5, 5]


GRID = np.array([(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1), (1, 1)], float)


@pytest.mark.parametrize(
    ("card", "shape", "ring", "corners_first", "area"),
    [
        ("E6T", "triangle6", [0, 1, 2, 3, 4, 8], [0, 2, 4, 1, 3, 8], 2),
        ("E8Q", "quad8", range(8), [0, 2, 4, 6, 1, 3, 5, 7], 4),
        ("E9Q", "quad9", range(9), [0, 2, 4, 6, 1, 3, 5, 7, 8], 4),
        ("E8Q", "polygon", range(8), range(8), 4),
    ],
)
def test_every_node_of_an_element_keeps_its_height(
    tmp_path, card, shape, ring, corners_first, area
):
    bed = np.arange(9.0) ** 2 + 1
    element = f"{card} 1 {' '.join(str(10 * node + 10) for node in ring)} 1"
    meshio.Mesh(np.c_[GRID, bed], [(shape, [list(corners_first)])]).write(tmp_path / "a.vtu")
    from_2dm = read(tmp_path, "a.2dm", sms(element, nodes=GRID, bed=bed))
    for found in (from_2dm, read_mesh(tmp_path / "a.vtu")):
        assert found.mesh.face_areas.sum() == pytest.approx(area)
        assert found.mesh.interpolate(found.bed, GRID[ring]) == pytest.approx(bed[ring])


@given(st.lists(st.floats(0.2, 1), min_size=4, max_size=12), st.booleans())
def test_any_star_is_covered_exactly_by_triangles_on_all_its_corners(radii, clockwise):
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False) * (-1 if clockwise else 1)
    nodes = np.c_[np.cos(angles), np.sin(angles)] * np.array(radii)[:, None]
    triangles = split_cells(nodes, np.arange(len(radii))[None])
    areas = Mesh(nodes, triangles).face_areas * (-1 if clockwise else 1)
    assert (areas > 0).all() and areas.sum() == pytest.approx(shapely.Polygon(nodes).area)
    assert len(triangles) == len(radii) - 2


@pytest.mark.parametrize(
    ("name", "format"), [("a.vtu", "vtu"), ("a.msh", "gmsh22"), ("a.obj", "obj"), ("a.ply", "ply")]
)
def test_meshio_formats_take_the_bed_from_z(tmp_path, name, format):
    cells = [("triangle", FACES.astype("int32"))]
    meshio.Mesh(np.column_stack([NODES, BED]), cells).write(tmp_path / name, format)
    assert_is_square(read_mesh(tmp_path / name))


def test_a_models_results_are_not_taken_for_the_bed(tmp_path):
    results = {"BOTTOM FRICTION": 0 * BED + 0.03, "Water surface elevation": BED + 5}
    mesh = meshio.Mesh(np.column_stack([NODES, BED]), [("triangle", FACES)], results)
    mesh.write(tmp_path / "a.vtu")
    assert_is_square(read_mesh(tmp_path / "a.vtu"))


def test_a_point_array_is_the_bed_and_a_flat_mesh_warns(tmp_path):
    flat, cells = np.column_stack([NODES, 0 * BED]), [("quad", [[0, 1, 2, 3]]), ("line", [[0, 1]])]
    meshio.Mesh(flat, cells, {"Bed elevation": BED}).write(tmp_path / "a.vtu")
    assert_is_square(read_mesh(tmp_path / "a.vtu"))
    meshio.Mesh(flat, cells).write(tmp_path / "a.vtu")
    assert "height of 0" in read_mesh(tmp_path / "a.vtu").warnings[0]


APART = np.array([[0, 0], [1, 0], [0, 1], [5, 5], [6, 5], [5, 6]])
REFUSED = {
    "without area": ("a.2dm", sms("E3T 1 10 30 50")),
    "overlap": ("a.2dm", sms("E3T 1 10 20 30", "E3T 2 10 20 40")),
    "2 separate pieces": (
        "a.2dm",
        sms("E3T 1 10 20 30", "E3T 2 40 50 60", nodes=APART, bed=np.ones(6)),
    ),
    "uses node 70": ("a.2dm", sms("E3T 1 10 20 70")),
    "line 2": ("a.2dm", sms("E3T 1 10 20")),
    "no triangles": ("a.2dm", sms()),
    "no bed at 1 nodes": ("a.2dm", sms("E3T 1 10 20 30", bed=[1, -9999, 3, 4, 5])),
    "cut short": ("a.slf", selafin()[:-9]),
    "no variable BOTTOM": ("a.slf", selafin(values={"VELOCITY U": BED})),
    "not a two-dimensional": ("a.slf", selafin(planes=5)),
    "does not start as a Selafin": ("a.slf", b"text"),
    "not a kind of mesh": ("a.docx", b"text"),
    "cannot be read as a mesh": ("a.vtu", b"text"),
    "cannot be read": ("a.msh", b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_their_cause_and_print_nothing(tmp_path, capfd, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, *REFUSED[cause])
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "format", "options"),
    [
        ("a.msh", "gmsh22", {"binary": False}),
        ("a.msh", "ansys", {"binary": False}),
        ("a.ply", "ply", {"binary": False}),
        ("a.vtk", "vtk", {"binary": False}),
        ("a.off", "off", {}),
        ("a.mesh", "medit", {}),
    ],
)
def test_a_file_cut_anywhere_does_not_hang_meshio(tmp_path, name, format, options):
    mesh = meshio.Mesh(np.column_stack([NODES, BED]), [("triangle", FACES.astype("int32"))])
    mesh.write(tmp_path / name, format, **options)
    whole = (tmp_path / name).read_bytes()
    assert_is_square(read_mesh(tmp_path / name))
    for end in range(0, len(whole), 7):
        found = read_or_refuse(read_mesh, tmp_path / name, whole[:end])
        assert found is None or (found.mesh.face_areas > 0).all()


def test_the_rhine(cases):
    found = read_mesh(cases / "rhine/mesh.slf")
    assert (len(found.mesh.nodes), len(found.mesh.face_nodes)) == (9064, 17340)
    assert found.mesh.face_areas.sum() == pytest.approx(found.mesh.outline.area)


@settings(max_examples=300)
@given(st.sampled_from([selafin(), selafin("<", "f8"), sms("E4Q 1 10 20 30 40")]).flatmap(damaged))
def test_damage_gives_a_sound_mesh_or_our_own_error(tmp_path, data):
    found = read_or_refuse(read_mesh, tmp_path / "a.2dm", data)
    assert found is None or ((found.mesh.face_areas > 0).all() and np.isfinite(found.bed).all())


def test_basement_3_keeps_its_heights_on_the_elements(tmp_path):
    nodes = [(x, y) for x in range(4) for y in range(4)]
    lines = ["MESH2D", "NUM_MATERIALS_PER_ELEM 2"]
    lines += [f"ND {number} {x} {y} 0.0" for number, (x, y) in enumerate(nodes, 1)]
    for a in (4 * x + y + 1 for x in range(3) for y in range(3)):
        for face in ((a, a + 4, a + 5), (a, a + 5, a + 1)):
            x, y = np.mean([nodes[number - 1] for number in face], axis=0)
            lines.append(f"E3T {len(lines)} {' '.join(map(str, face))} 1 {90 - x + 2 * y:.6f}")
    (tmp_path / "a.2dm").write_text("\n".join(lines))
    found = read_mesh(tmp_path / "a.2dm")
    x, y = found.mesh.nodes.T
    inner = (x % 3 > 0) & (y % 3 > 0)
    assert found.bed[inner] == pytest.approx((90 - x + 2 * y)[inner]) and not found.warnings
