"""Messages for the user, in a form that a program can identify without reading the text."""

from collections.abc import Iterable
from typing import Any, Literal, Self, get_args

# Serious: the figures may be very wrong. Warning: check this. Note: what was assumed or left out.
Severity = Literal["grave", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
SEVERITY_LABELS = {"grave": "Serious", "warning": "Warning", "note": "Note"}


class Notice(str):
    """A message with a stable `code`, a `severity`, the `values` behind it and a `place` (x, y).

    It is a string, so it can be used wherever a warning or an error's message can.
    """

    code: str
    severity: Severity
    place: tuple[float, float] | None
    values: dict[str, Any]

    def __new__(
        cls,
        code: str,
        message: str,
        severity: Severity = "warning",
        place: tuple[float, float] | None = None,
        **values: Any,
    ) -> Self:
        notice = super().__new__(cls, message)
        notice.code, notice.severity, notice.place, notice.values = code, severity, place, values
        return notice

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.code, str(self)

    @classmethod
    def of(cls, warning: str) -> "Notice":
        """`warning` if it is a notice; a caller's own plain text gets the code "other"."""
        return warning if isinstance(warning, Notice) else cls("other", warning)

    def reworded(self, message: str) -> "Notice":
        return Notice(self.code, message, self.severity, self.place, **self.values)


def gravest_first(warnings: Iterable[str]) -> list[Notice]:
    """The notices, most serious first. Each comes once, in the given order within a severity."""
    notices = map(Notice.of, dict.fromkeys(warnings))
    return sorted(notices, key=lambda notice: SEVERITIES.index(notice.severity))
