"""brief.html: two pages for those who decide, in their language."""

from hkgis.export.brief.page import write_brief

__all__ = ["write_brief"]
