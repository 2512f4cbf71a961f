"""The names and values in a solver's solution file, whose format is told by its content."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import dropwhile, takewhile
from math import isfinite, nan
from pathlib import Path
from xml.parsers import expat

from mirp_linopy.core.errors import InputError

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
CUT_SHORT = "is cut short. Copy it again, or have the solver write it again."
SEPARATOR = re.compile(r"^([ \t]*[^\s:=;#]+)[ \t]*[:=;]", re.MULTILINE)
REMARK = re.compile(r"#|=obj=|(total )?obj(ective)?\b", re.IGNORECASE)
COLUMN = re.compile(r"\w+_[(0-9]")

Line = tuple[int, list[str]]  # Its number, and its words.


class NoSolutionError(InputError):
    """The file is a solver's report that it has no solution."""


@dataclass
class Listing:
    """What a file says.

    values: by column name as spelt there or, unless `named`, by the column's number.
    dense: the format lists every column, even at zero.
    closed: the format shows where the list ends, so that none of it can be lost unnoticed.
    objective: as the solver states it.
    last_in_doubt: the file ends within its last value, which may have lost digits.
    """

    path: Path
    values: dict[str, float] = field(default_factory=dict)
    named: bool = True
    dense: bool = False
    closed: bool = False
    objective: float = nan
    last_in_doubt: bool = False

    def add(self, line: int, name: str, value: str) -> None:
        if not re.fullmatch(NUMBER, value) or not isfinite(float(value)):
            raise self.fault(f'"{value[:40]}" is not a number. Write it as 1234.5.', line)
        if name in self.values:
            raise self.fault(f"{name[:80]} is listed twice. Keep one solution in the file.", line)
        self.values[name] = float(value)

    def fault(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {message}")

    def require(self, whole: object) -> None:
        if not whole:
            raise self.fault(CUT_SHORT)

    def require_solution(self, found: object, status: str) -> None:
        if not found:
            raise NoSolutionError(
                f'{self.path}: holds no solution, as the solver ended with "{status.strip()}". '
                "Give it more time, or run `mirp solve` to learn why there is no plan."
            )


def parse_listing(text: str, path: Path) -> Listing:
    listing = Listing(path)
    opening = text.lstrip()[:200]
    reader = next((read for mark, read in READERS if re.match(mark, opening)), _plain)
    reader(listing, text)
    if not listing.values:
        raise listing.fault("lists no values. Copy it again, or have the solver write it again.")
    return listing


def _plain(listing: Listing, text: str) -> None:
    """`name value` lines and `#` comments: our .sol, Gurobi's, and MIPLIB's with its `=obj=`.

    Also what people's own scripts print: `name: value` or `name = value`, below a heading.
    """
    entries = _lines(SEPARATOR.sub(r"\1 ", text))
    lines = [line for line in entries if not REMARK.match(" ".join(line[1]))]
    first = next((at for at, (_, words) in enumerate(lines) if COLUMN.match(words[0])), 0)
    lines = lines[first:]
    listing.last_in_doubt = not text[-1:].isspace()
    for number, words in lines:
        if len(words) != 2:
            listing.require(len(words) > 2 or number < lines[-1][0] or len(lines) == 1)
            raise listing.fault(
                "is not a name and a value. Give a plan (.nc, .csv or .xlsx), or a solution as "
                "HiGHS, SCIP, CBC, GLPK, Gurobi or CPLEX writes it.",
                number,
            )
        listing.add(number, *words)
    listing.objective = _stated(r"# Objective value =", text)
    listing.dense = isfinite(listing.objective) and 0 in listing.values.values()


def _highs(listing: Listing, text: str) -> None:
    """The default style, which is dense, and the sparse one, whose count is negative."""
    listing.require(state := re.search(r"(.*)\s+# Primal solution values\s+(\w+)\s", text))
    assert state
    listing.require_solution(state[2] != "None", state[1])
    lines = dropwhile(lambda line: line[1][:2] != ["#", "Columns"], _lines(text))
    _, heading = next(lines, (0, []))
    listing.require(heading[2:] and re.fullmatch(r"-?[0-9]{1,12}", heading[2]))
    listing.dense, listing.closed = not heading[2].startswith("-"), True
    for number, words in takewhile(lambda line: line[1][0] != "#", lines):
        listing.require(words[1:])
        listing.add(number, *words[:2])
    listing.require(len(listing.values) == abs(int(heading[2])))
    listing.require(not listing.dense or "# Basis" in text)
    listing.objective = _stated("Objective", text)


def _highs_table(listing: Listing, text: str) -> None:
    """The "pretty" style, where a value stands in fixed columns, under its heading."""
    listing.require(status := re.search(r"^Model status: (.*)\s+Objective value", text, re.M))
    assert status
    lines = text.splitlines()
    top = next(at for at, line in enumerate(lines) if "Index" in line)
    ends = lines[top].find("Primal") + len("Primal")
    rows = takewhile(lambda line: line.strip() not in ("", "Rows"), lines[top + 1 :])
    for number, line in enumerate(rows, top + 2):
        value = line[max(ends - 13, 0) : ends].strip()
        listing.require_solution(value, status[1])
        listing.add(number, line.split()[-1], value)
    listing.dense = listing.closed = True
    listing.objective = _stated("Objective value:", text)


def _scip(listing: Listing, text: str) -> None:
    listing.require_solution("no solution available" not in text, "no solution available")
    for number, words in _lines(text):
        if words[0] not in ("solution", "objective"):
            listing.require(words[2:] and words[-1].endswith(")"))
            listing.add(number, *words[:2])
    listing.objective = _stated("objective value:", text)


def _cbc(listing: Listing, text: str) -> None:
    status = text.lstrip().partition(" - objective value")[0]
    listing.require_solution(
        not re.search("nfeasible|nbounded|no integer solution", status), status
    )
    for number, words in list(_lines(text.replace("**", "")))[1:]:
        listing.require(len(words) == 4)
        if words[0] == "0":  # With `printingOptions all` the rows come first.
            listing.values.clear()
        listing.add(number, *words[1:3])
    listing.objective = _stated(".* - objective value", text)


def _glpk_report(listing: Listing, text: str) -> None:
    """`glpsol -o`, where a long name has a line to itself."""
    _glpk_heading(listing, text, "End of output")
    lines = dropwhile(lambda line: line[1][:3] != ["No.", "Column", "name"], _lines(text))
    table = takewhile(lambda line: line[1][0] not in ("Integer", "Karush-Kuhn-Tucker"), lines)
    entry: list[str] = []
    for number, words in list(table)[2:]:
        entry += [word for word in words if word not in ("*", "B", "NL", "NU", "NF", "NS")]
        if entry[2:]:
            listing.add(number, *entry[1:3])
            entry = []


def _glpk_raw(listing: Listing, text: str) -> None:
    """`glpsol -w`, which has every digit but no names."""
    _glpk_heading(listing, text, "e o f")
    listing.named = False
    for number, words in _lines(text):
        if words[0] == "j":
            listing.require(words[2:])
            listing.add(number, words[1], words[3 if len(words) == 5 else 2])


def _glpk_heading(listing: Listing, text: str, last_line: str) -> None:
    status = re.search(r"Status: +(.*)", text)
    listing.require(status and text.rstrip().endswith(last_line))
    assert status
    listing.require_solution(not re.search("UNDEFINED|EMPTY|INFEASIBLE", status[1]), status[1])
    listing.dense = listing.closed = True
    listing.objective = _stated(r"(?:c )?Objective: +\S+ =", text)


def _cplex(listing: Listing, text: str) -> None:
    """XML. Of a pool of solutions, the first is the incumbent."""
    parser, solutions = expat.ParserCreate("utf-8"), 0

    def on_element(tag: str, attributes: dict[str, str]) -> None:
        nonlocal solutions
        solutions += tag == "CPLEXSolution"
        if solutions == 1 and tag == "header":
            listing.objective = _stated("", attributes.get("objectiveValue", ""))
        elif solutions == 1 and tag == "variable":
            name, value = (attributes.get(key, "") for key in ("name", "value"))
            listing.add(parser.CurrentLineNumber, name, value)

    def on_document_type(*_: object) -> None:
        raise listing.fault("has a DOCTYPE, which CPLEX never writes. Give CPLEX's own file.")

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = on_element, on_document_type
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise listing.fault(f"is damaged or {CUT_SHORT[3:]}", error.lineno) from None
    listing.dense = listing.closed = True


def _lines(text: str) -> Iterator[Line]:
    numbered: Iterable[Line] = enumerate(map(str.split, text.splitlines()), 1)
    return (line for line in numbered if line[1])


def _stated(label: str, text: str) -> float:
    found = re.search(rf"^{label}[ \t]*({NUMBER})", text[:2000] + "\n" + text[-2000:], re.M)
    return float(found[1]) if found else nan


READERS = (
    (r"Model status", _highs),
    (r"Columns\s+Index", _highs_table),
    (r"(solution status:|objective value:)(?![\s\S]*\n\S+_\S+ *[:=])|no solution avail", _scip),
    (r"[A-Z].* - objective value", _cbc),
    (r"Problem:", _glpk_report),
    (r"c Problem:", _glpk_raw),
    (r"<\?xml|<CPLEXSolution", _cplex),
)
