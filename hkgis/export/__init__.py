"""Writing results as files: GeoPackage, rasters, UGRID, VTU, tables, QGIS project and report."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.export.figures.gallery import Gallery
    from hkgis.export.figures.notebook import figure_of
    from hkgis.export.figures.supply import named_options
    from hkgis.export.figures.wording import counted, money
    from hkgis.export.folder import write_results
    from hkgis.export.geopackage import write_layers
    from hkgis.export.legend import Legend
    from hkgis.export.paths import is_reserved
    from hkgis.export.ranking import ranked, ranking_row, ranking_warnings
    from hkgis.export.report.measuring import what_changed
    from hkgis.export.report.page import summary_html
    from hkgis.export.report.ranking import ranking_headline, write_ranking_report
    from hkgis.export.tables import sites_table, write_csv
    from hkgis.export.understood import COLUMNS_HEADER, column_rows, sum_rows

__getattr__, __dir__ = on_first_use(__name__)

__all__ = ["write_results"]
