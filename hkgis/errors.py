"""The exceptions that hkgis raises on purpose."""

from typing import Any, Self

from hkgis.notices import Notice


class HkgisError(Exception):
    """The base class of every error that hkgis raises on purpose."""

    exit_status = 1


class InputError(HkgisError):
    """Something that the user gave is wrong. The message names the file, place and cause."""

    exit_status = 2

    @classmethod
    def coded(cls, code: str, message: str, **values: Any) -> Self:
        """An error whose message is a notice, so that advice can be added to it by its code."""
        return cls(Notice(code, message, **values))

    @property
    def notice(self) -> Notice:
        """The message with its code. Reword this, not the text, to keep the advice."""
        return Notice.of(self.args[0])


class ConvergenceError(HkgisError):
    """A flow solve failed. The message says where in the river the error was largest."""

    exit_status = 3
