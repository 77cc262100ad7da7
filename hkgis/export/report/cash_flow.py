"""The cash flow by year, in tables that are narrow enough for a phone."""

from hkgis.export.figures.wording import fixed, money_unit
from hkgis.export.report.blocks import Tabular
from hkgis.results import Results
from hkgis.results.catalogue import TABLES

_OF_THE_PROJECT = ("revenue", "opex", "investment", "project_cash", "present_value")
_OF_THE_OWNERS = ("interest", "repayment", "tax", "equity_cash")


def cash_tables(results: Results) -> list[Tabular]:
    """The project's cash flow, and with tax or debt the owners'."""
    table, fields = results.tables["cash_flow"], TABLES["cash_flow"].fields
    largest = table[[*_OF_THE_PROJECT, *_OF_THE_OWNERS]].abs().max(axis=None)
    size, money = money_unit(largest, results.currency)
    decimals = int(size > 1 and largest / size < 1e4)  # So that running costs keep their digits.

    def columns_of(keys: tuple[str, ...]) -> dict[str, list[str]]:
        return {"Year": list(table["year"].astype(str))} | {
            fields[key].label: [fixed(value / size, decimals) for value in table[key]]
            for key in keys
            if table[key].any()
        }

    note = (
        "Amounts are in the money of each year, so they rise with prices. The present values are "
        "in the money of the price year, and add up to the NPV."
    )
    if results.summary["settings"]["economics"]["contingency"]:
        note += " The investment includes the contingency."
    tables = [_table(f"Cash flow, in {money}", columns_of(_OF_THE_PROJECT), note)]
    if not table["equity_cash"].equals(table["project_cash"]):
        columns = columns_of(_OF_THE_OWNERS)
        if table["debt_cover"].notna().any():
            columns["Debt cover"] = [fixed(cover) for cover in table["debt_cover"]]
        note = "The owners' cash is the project's cash after tax and the loan."
        tables.append(_table(f"Tax, debt and the owners' cash, in {money}", columns, note))
    return tables


def _table(title: str, columns: dict[str, list[str]], note: str) -> Tabular:
    rows = list(zip(*columns.values(), strict=True))
    return Tabular(title, [*columns], "r" * len(columns), rows, note)
