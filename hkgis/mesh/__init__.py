"""Triangle meshes: making them and reading them."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.mesh.ends import edges_along
    from hkgis.mesh.files.read import MeshFile, check_cells, read_mesh
    from hkgis.mesh.files.selafin import Selafin, is_selafin
    from hkgis.mesh.generate import MAX_TRIANGLES, meshable, triangulate
    from hkgis.mesh.sampling import on_grid, volume_keeping_values
    from hkgis.mesh.sizing import default_size, expected_triangles
    from hkgis.mesh.splitting import padded, split_cells, without_repeats
    from hkgis.mesh.triangles import Mesh

__getattr__, __dir__ = on_first_use(__name__)

__all__ = ["Mesh", "edges_along", "triangulate"]
