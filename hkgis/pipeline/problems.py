"""Gathering what is wrong with a study, so that the user sees all of it at once."""

from collections.abc import Callable, Iterable
from typing import ParamSpec, TypeVar

from hkgis.errors import InputError
from hkgis.study.advice import advised

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Problems(InputError):
    """Any number of input errors. Raise it with `raise_any` once all inputs were tried."""

    def __init__(self, found: Iterable[str] = ()) -> None:
        self.found = list(found)
        super().__init__(self.found)

    def __str__(self) -> str:
        return "\n".join(self.found)

    def attempt(
        self, read: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result | None:
        """What `read` returns, or None with its error noted."""
        try:
            return read(*args, **kwargs)
        except InputError as error:
            self.add(error.found if isinstance(error, Problems) else [advised(error.args[0])])
            return None

    def add(self, messages: Iterable[str]) -> None:
        self.found = list(dict.fromkeys([*self.found, *messages]))

    def raise_any(self) -> None:
        if self.found:
            raise self
