"""Units as planners write them, and what turns each into the unit of a field."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from unicodedata import normalize

from mirp_linopy.core.fields import Field
from mirp_linopy.formats.tables.cells import CellError


@dataclass(frozen=True)
class Unit:
    """`size` times the base unit of `kind`. A kind of "" is a bare multiple, such as thousands."""

    name: str
    kind: str
    size: float = 1.0
    is_multiple: bool = False


@dataclass(frozen=True)
class Measure:
    """A written unit: the factor to its field's unit, and what it says of cargo and money.

    Those two have no fixed unit, so each is kept with its family and its power, 1 or -1.
    """

    times: float = 1.0
    over: float = 1.0
    amounts: tuple[tuple[str, Unit, int], ...] = ()
    top: Unit | None = None
    rates: int = 0


def _units(kind: str, sizes: dict[str, float]) -> dict[str, Unit]:
    return {
        re.sub(r"_", "", spelling): Unit(spellings.split()[0].replace("_", " "), kind, size)
        for spellings, size in sizes.items()
        for spelling in spellings.casefold().split()
    }


NAUTICAL_MILE, STATUTE_MILE = 1.852, 1.609344
MASS = _units("mass", {"t mt te ton tonne metric_ton metric_tonne dwt": 1, "kg kilogram": 1e-3})
VOLUME = {"m3 cbm cum cubic_metre cubic_meter kl": 1, "l ltr litre liter": 1e-3}
ENERGY = {"GJ": 1, "TJ": 1e3, "MWh": 3.6, "GWh": 3600, "MMBtu": 1.05505585}
CURRENCIES = (
    *("USD $ US$ dollar", "EUR € euro", "GBP £", "JPY ¥ yen", "INR ₹ Rs", "IDR Rp", "BRL R$"),
    *("NOK", "SEK", "DKK", "kr", "CHF", "PLN zł", "TRY ₺", "RUB ₽", "CNY RMB", "KRW ₩", "HKD HK$"),
    *("SGD S$", "MYR RM", "THB", "PHP", "VND", "AUD A$", "NZD", "CAD C$", "MXN", "ZAR", "NGN"),
    *("AED", "SAR", "QAR", "TWD", "CLP", "ISK"),
)
PERIOD = Unit("periods", "period")
FAMILIES = {
    "length": _units(
        "length",
        {
            "km kilometre kilometer": 1,
            "nm nmi nautical_mile n_mile naut_mile sea_mile": NAUTICAL_MILE,
            "mi statute_mile": STATUTE_MILE,
            "m metre meter": 1e-3,
        },
    ),
    "time": {"period": PERIOD}
    | _units(
        "time",
        {"h hr hour": 1, "days d day": 24, "weeks w wk week": 168, "min minute": 1 / 60},
    ),
    "speed": _units("speed", {"knots kn kt knot": 1}),
    "mass": MASS,
    "cargo": MASS
    | _units("volume", VOLUME | {"bbl barrel": 0.158987294928})
    | _units("energy", ENERGY)
    | _units("containers", {"TEU": 1})
    | _units("", {"units unit": 1}),
    "money": {
        spelling: unit
        for spellings in CURRENCIES
        for spelling, unit in _units(spellings.split()[0], {spellings: 1}).items()
    }
    | _units("", {"money": 1}),
    "share": _units("share", {"share fraction factor x": 1, "% pct perc percent percentage": 0.01}),
    "count": _units("count", {"count number no # vessel ship berth visit call operation": 1}),
}
# The words in which fields declare their units, each with its family and its unit.
DECLARED = {
    **dict.fromkeys(("units", "unit"), ("cargo", "unit")),
    **dict.fromkeys(("periods", "period"), ("time", "period")),
    **dict.fromkeys(("tonnes", "tonne"), ("mass", "t")),
    **dict.fromkeys(("share", "factor", "share of a period"), ("share", "share")),
    **dict.fromkeys(("vessels", "visits", "operations"), ("count", "count")),
    "money": ("money", "money"),
    "km": ("length", "km"),
    "knots": ("speed", "kn"),
    "hours": ("time", "h"),
    "day": ("time", "d"),
}
FREE_FAMILIES = ("cargo", "money")
MULTIPLES = {
    **dict.fromkeys(("k", "000", "000s", "1000", "1000s", "thousand", "thousands"), 1e3),
    **dict.fromkeys(("mn", "mio", "million", "millions"), 1e6),
}
SHORTHANDS = {
    **{"tpd": "t/d", "mtpd": "t/d", "tph": "t/h", "bpd": "bbl/d", "b/d": "bbl/d", "pmt": "/t"},
    **{"kbd": "kbbl/d", "kb/d": "kbbl/d", "kph": "km/h", "kmh": "km/h", "mph": "mi/h"},
    **{"kmph": "km/h", "tpa": "t/a", "tpy": "t/y", "mtpa": "t/a"},
    **{"daily": "/d", "hourly": "/h", "weekly": "/w", "m/s": "m/second", "pd": "/d"},
}
SECOND = Unit("s", "time", 1 / 3600)
EITHER_MILE = 'may be nautical or statute miles. Write "nm" or "statute miles"'
NO_FIXED_LENGTH = "has no fixed number of days. Convert the values to days"
UNCLEAR = {
    "length": {"mile": EITHER_MILE, "sm": EITHER_MILE, "M": EITHER_MILE},
    "time": dict.fromkeys(("month", "mo", "year", "yr", "y", "a", "annum"), NO_FIXED_LENGTH),
    "cargo": {"Mt": 'may be tonnes or millions of them. Write "t" or "million t"'},
}
EXAMPLES = {"km": "nm", "knots": "km/h", "periods": "h", "share": "%"}


@lru_cache(maxsize=1024)
def measure(field: Field, written: str, period_hours: float = 24.0) -> Measure | None:
    """What `written` is as a unit of `field`, or None if it is none."""
    if _key(written) == _key(field.unit):
        return Measure()
    declared = _declared(field.unit)
    top, *rates = _parts(written)
    if field.unit == "knots" and rates:
        declared = [("length", FAMILIES["length"]["nm"]), ("time", FAMILIES["time"]["h"])]
    if field.unit == "share of a period" and _unit("time", top):
        declared = [("time", PERIOD)]
    if not declared or not (top or rates):
        return None
    found = [(*declared[0], _unit(declared[0][0], top), 1)] if top else []
    left = declared[1:]
    for word in rates:
        fitting = next((pair for pair in left if _unit(pair[0], word)), None)
        if fitting is None:
            return None
        left.remove(fitting)
        found.append((*fitting, _unit(fitting[0], word), -1))
    factors, amounts = {1: 1.0, -1: 1.0}, []
    for family, wanted, unit, power in found:
        if unit is None:
            return None
        if family in FREE_FAMILIES and unit.kind:
            amounts.append((family, unit, power))
        else:
            sizes = [period_hours if each is PERIOD else each.size for each in (unit, wanted)]
            if sizes[0] != sizes[1]:
                factors[power] *= sizes[0]
                factors[-power] *= sizes[1]
    return Measure(
        factors[1], factors[-1], tuple(amounts), found[0][2] if top else None, len(rates)
    )


def is_unit(written: str) -> bool:
    """Whether `written` is a unit of anything, if perhaps an unclear one."""
    words = [word for word in _parts(written) if word]
    try:
        return bool(words) and all(any(_unit(f, word) for f in FAMILIES) for word in words)
    except CellError:
        return True


def free_families(field: Field) -> list[str]:
    """Which of cargo and money the field's unit is made of."""
    return [family for family, _ in _declared(field.unit) if family in FREE_FAMILIES]


def in_unit(field: Field) -> str:
    """As "in km", for a message; empty for a field without a unit."""
    unit = re.sub(r"^units", "units of cargo", field.unit)
    if field.is_text or field.kind == "flag" or not unit:
        return ""
    return f"as a {unit}" if unit.startswith(("share", "factor")) else f"in {unit}"


def unit_mend(field: Field) -> str:
    other = f', or name a unit such as "{EXAMPLES[field.unit]}"' if field.unit in EXAMPLES else ""
    return f"Give the amount {in_unit(field)}{other}."


@cache
def _declared(unit: str) -> list[tuple[str, Unit]]:
    words = [unit] if unit in DECLARED else re.split(" per | and | a ", unit)
    if not set(words) <= DECLARED.keys():
        return []
    return [(family, FAMILIES[family][name]) for family, name in map(DECLARED.__getitem__, words)]


def _parts(written: str) -> list[str]:
    """The word above the line, which may be empty, and those below it."""
    text = normalize("NFKC", written).replace("_", " ").strip()
    text = re.sub(r"^in ", "", text, flags=re.IGNORECASE)
    head, _, last = text.rpartition(" ")
    text = f"{head} {SHORTHANDS.get(last.casefold(), last)}"
    return [word.strip() for word in re.split(r"(?i)/|\bper\b|\band\b|(?<=\w) an? ", text)]


def _key(word: str) -> str:
    return re.sub(r"[\s.,'\u2019^-]", "", word).casefold()


def _unit(family: str, word: str) -> Unit | None:
    units, key = FAMILIES[family], _key(word)
    for spelling in (word, key, key.removesuffix("s")):
        if reason := UNCLEAR.get(family, {}).get(spelling):
            raise CellError(f'is in "{word}", which {reason}.')
    if unit := units.get(key) or units.get(key.removesuffix("s")):
        return unit
    if family == "time" and key in ("second", "seconds", "sec"):
        return SECOND
    if family not in (*FREE_FAMILIES, "mass"):
        return None
    multiples = MULTIPLES | ({"m": 1e6} if family == "money" else {})
    for multiple, size in multiples.items():
        if key == multiple != "m":
            return Unit(word, "", size, True)
        for rest in (key.removeprefix(multiple), key.removesuffix(multiple)):
            rest = rest.removeprefix("of")
            if unit := units.get(rest) or units.get(rest.removesuffix("s")):
                return replace(unit, name=word, size=unit.size * size, is_multiple=True)
    return None
