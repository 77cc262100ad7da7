"""`hkgis papers`."""

from hkgis.cli._turbine.options import Json


def papers(as_json: Json = False) -> None:
    """Recompute the results of the five papers that hkgis builds on, with its own code."""
    from hkgis.cli._turbine.paper_tables import print_checks
    from hkgis.cli._turbine.terminal import print_json
    from hkgis.papers import recompute

    checks = recompute()
    if as_json:
        print_json(checks)
    else:
        print_checks(checks)
