"""Cargo and money have no fixed unit, so the units that an input names must agree."""

from collections import Counter
from collections.abc import Callable
from math import isfinite

from mirp_linopy.core.fields import Field
from mirp_linopy.formats.tables.findings import note
from mirp_linopy.formats.tables.units import FREE_FAMILIES, Unit, free_families

# Few places are ever shown, and each is slow to spell out.
Place = Callable[[], str]


class Amount(float):
    """A number in the units of cargo or money that it names, each with its family and power.

    is_shown: they come from a number format, which may be a leftover.
    """

    units: tuple[tuple[str, Unit, int], ...] = ()
    is_shown = False


class Amounts:
    """Collects the units of an input's amounts, and brings them to one for each family."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, Unit | None], tuple[str, Place]] = {}
        self._counts = Counter[tuple[str, Unit]]()
        self._typed = set[tuple[str, Unit]]()
        self._sizes: dict[str, float] = {}

    def enter(self, field: Field, value: float, place: Place) -> None:
        if not value or not isfinite(value):
            return
        named = {family: unit for family, unit, _ in getattr(value, "units", ())}
        for family in free_families(field):
            unit = named.get(family)
            self._first.setdefault((family, unit), (field.heading, place))
            if unit and isinstance(value, Amount):
                self._counts[family, unit] += 1
                self._typed |= set() if value.is_shown else {(family, unit)}

    def beside_instance(self) -> None:
        """These amounts go with an instance, which keeps no unit of cargo or money."""
        for family in FREE_FAMILIES:
            self._first[family, None] = "the instance", lambda: ""

    def settle(self, faults: list[str]) -> None:
        for family in FREE_FAMILIES:
            units = [unit for (of, unit), _ in self._counts.most_common() if of == family]
            units = list({(unit.kind, unit.size): unit for unit in units}.values())
            if units and (doubt := self._doubt(family, units)):
                if any(of == family for of, _ in self._typed):
                    faults.append(doubt)
                else:
                    note(f"{doubt} The numbers were read without their number format.")
            elif units:
                chosen = min(units, key=lambda unit: unit.is_multiple)
                self._sizes[family] = chosen.size
                if len(units) > 1:
                    other = next(unit for unit in units if unit != chosen)
                    note(
                        f"{self._said(family, other)}, and was converted. All {family} is now in "
                        f"{chosen.name}, also where no unit is given."
                    )

    def converted(self, value: float) -> float:
        number = float(value)
        for family, unit, power in getattr(value, "units", ()):
            if (size := self._sizes.get(family, unit.size)) != unit.size:
                number = rounded(number * (unit.size / size) ** power)
        return number

    def _doubt(self, family: str, units: list[Unit]) -> str:
        first = units[0]
        for unit in units:
            if unit.kind != first.kind:
                return (
                    f"{self._said(family, unit)}, but {self._other(family, first)} is in "
                    f"{first.name}. Convert the values, so that all {family} is in one unit."
                )
        if (family, None) in self._first and sum(not unit.is_multiple for unit in units) != 1:
            heading = self._first[family, None][0]
            mend = f"Name the unit of all {family}, or convert these values to that of the rest."
            if heading == "the instance":
                mend = "Convert the values to the instance's unit, and leave the unit out."
            return (
                f"{self._said(family, units[-1])}, but {self._other(family, None)} names no unit. "
                f"{mend}"
            )
        return ""

    def _said(self, family: str, unit: Unit) -> str:
        heading, place = self._first[family, unit]
        return f"{place()}: {heading} is in {unit.name}"

    def _other(self, family: str, unit: Unit | None) -> str:
        heading, place = self._first[family, unit]
        return f"{heading} ({place()})" if place() else heading


def rounded(number: float) -> float:
    """Without the noise of a conversion, so that 72 hours are a whole number of days."""
    return float(f"{number:.14g}")
