"""What was read from the study's files, so that a reader can see if one was misread."""

from hkgis.export.report.assumptions import file_name
from hkgis.export.report.blocks import Chapter, Tabular
from hkgis.export.understood import COLUMNS_HEADER, column_rows, sum_rows
from hkgis.results import Results


def understood_chapter(results: Results) -> Chapter | None:
    sums = list(sum_rows(results.summary.get("sums") or ()))
    columns = [
        ("" if index else file_name(file), *row)
        for file, rows in column_rows(results.summary.get("read") or ()).items()
        for index, row in enumerate(rows)
    ]
    if not (sums or columns):
        return None
    note = "The least, mean and most values are converted to the unit in the last column."
    blocks = (
        "Compare these figures with what you know of the place. If one is wrong, a file was "
        "probably misread, and the results are wrong too.",
        Tabular("Totals and means", ("Figure", "Value", "Unit", "From"), "lrll", sums),
        Tabular("Columns", ("File", *COLUMNS_HEADER), "llllrrrrl", columns, note),
    )
    return Chapter("read", "What was read", blocks)
