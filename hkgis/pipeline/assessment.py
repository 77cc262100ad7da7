"""What `hkgis.run` returns."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from hkgis.errors import InputError
from hkgis.export import Gallery, Legend, summary_html
from hkgis.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Results):
    """The results of a study, and the `folder` that they were written to.

    A notebook shows it as the first screen of the report.
    """

    folder: Path = field(kw_only=True)

    @property
    def figure_names(self) -> tuple[str, ...]:
        """What `figure` can draw from this run."""
        return Gallery(self).names

    def figure(self, name: str) -> "Figure":
        """A new matplotlib figure of one of `figure_names`, such as "section site 1".

        It is not tied to pyplot: show it as a cell's last line, or keep it with `savefig`.
        """
        from hkgis.export import figure_of  # Slow to import, and seldom needed.

        charts = Gallery(self).charts(name)
        if not charts:
            raise InputError(f"This run has no figure {name!r}. It has: {self._figure_list()}.")
        return figure_of(charts[0], Legend.of(self).title(charts[0].title))

    def _figure_list(self) -> str:
        """The figures' names, with only the first of the sections and of the sites."""
        kinds: dict[str, list[str]] = {}
        for name in self.figure_names:
            kinds.setdefault(name.split()[0], []).append(f'"{name}"')
        return ", ".join(
            f"{first} and {len(others)} more like it" if others else first
            for first, *others in kinds.values()
        )

    def __repr__(self) -> str:
        return f"<Assessment {self.name!r}: {', '.join(self.layers)} in {self.folder}>"

    def _repr_html_(self) -> str:
        files = f"The files and the full report are in {self.folder}."
        return summary_html(self, f"{files} Draw with .figure(name): {self._figure_list()}.")
