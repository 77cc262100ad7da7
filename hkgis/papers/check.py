"""One published figure beside its recomputation."""

from dataclasses import dataclass, replace
from typing import Literal, SupportsFloat

Status = Literal["reproduced", "corrected", "not_reproducible"]


@dataclass(frozen=True)
class Check:
    """One published figure, and the same figure as hkgis computes it.

    `tolerance` is absolute, in the quantity's unit. The `status` is one of:

    - "reproduced": within the tolerance, by the method as printed.
    - "corrected": within it once a misprint is corrected or a gap is filled, which `note` explains.
    - "not_reproducible": outside it, or the paper lacks the inputs (`computed` is None).

    Where `printed` is False the paper gives no figure, and `published` was calculated from its
    equations without hkgis.
    """

    paper: str
    quantity: str
    published: float
    computed: float | None
    tolerance: float
    status: Status
    note: str = ""
    printed: bool = True


@dataclass(frozen=True)
class Paper:
    """Makes a paper's checks. The status always follows from the numbers."""

    name: str

    def as_printed(
        self,
        quantity: str,
        published: float,
        computed: SupportsFloat | None,
        tolerance: float,
        note: str = "",
    ) -> Check:
        found = None if computed is None else float(computed)
        is_close = found is not None and abs(found - published) <= tolerance
        status: Status = "reproduced" if is_close else "not_reproducible"
        return Check(self.name, quantity, float(published), found, tolerance, status, note)

    def corrected(
        self, quantity: str, published: float, computed: SupportsFloat, tolerance: float, note: str
    ) -> Check:
        check = self.as_printed(quantity, published, computed, tolerance, note)
        return replace(check, status="corrected") if check.status == "reproduced" else check

    def derived(
        self,
        quantity: str,
        reference: float,
        computed: SupportsFloat,
        tolerance: float,
        correction: str = "",
    ) -> Check:
        compare = self.corrected if correction else self.as_printed
        return replace(compare(quantity, reference, computed, tolerance, correction), printed=False)
