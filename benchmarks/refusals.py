"""How long the refusal of a huge input takes, from starting `mirp` to its exit.

python benchmarks/refusals.py [--only PATTERN] [-o benchmarks/refusals.csv]
"""

import csv
import re
import subprocess
import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Iterator
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import psutil

import mirp_linopy as mirp

BAD_INPUT = 2
PORTS, LEGS = 1_000_000, 600_000
SMALL = {
    "settings": ["setting,value", "problem,split-cargo", "horizon,12", "speed,12"],
    "ports": ["port", "A", "B"],
    "stocks": ["port,role,max_stock", "A,loading,200", "B,discharging,200"],
    "vessels": ["vessel,capacity,start_port", "V,50,A"],
    "legs": ["port,to_port,distance", "A,B,900"],
}
# Each is a table's name and rows. The rest of the instance is small and sound.
HUGE: dict[str, tuple[str, Callable[[], Iterable[str]]]] = {
    "a million ports": ("ports", lambda: (f"P{n}" for n in range(PORTS))),
    "legs of unknown ports": ("legs", lambda: (f"P{n},Q{n},{n}" for n in range(LEGS))),
    "legs without numbers": ("legs", lambda: (f"A,B,far{n}" for n in range(LEGS))),
    "legs that disagree": ("legs", lambda: (f"A,B,{n}" for n in range(LEGS))),
    "legs below zero": ("legs", lambda: ("A,B,-1" for _ in range(LEGS))),
}
# The arguments of `mirp` for an input that it has written to a folder.
Maker = Callable[[Path], list[str | Path]]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="*", help='a pattern of cases, as "YAML*"')
    parser.add_argument("-o", "--output", default=Path(__file__).with_suffix(".csv"), type=Path)
    options = parser.parse_args()
    rows = []
    for name, make in cases():
        if fnmatch(name, options.only):
            with TemporaryDirectory() as folder:
                seconds, cpu_seconds, message = refusal(make(Path(folder)))
            rows.append((name, f"{seconds:.1f}", f"{cpu_seconds:.1f}", message))
            print(*rows[-1], sep=" | ", flush=True)
    with options.output.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([("case", "seconds", "cpu_seconds", "message"), *rows])


def cases() -> Iterator[tuple[str, Maker]]:
    for kind, write in (("CSV", as_folder), ("workbook", as_workbook), ("YAML", as_yaml)):
        for name in HUGE:
            yield f"{kind}: {name}", partial(huge_table, write, name)
    yield "workbook: a cell in the last row and column", far_corner
    yield "YAML: bad legs within the limit", yaml_within_limit
    yield "plan: calls of unknown ports", long_plan
    yield "MIRPLib: 300,000 vessels", long_fleet


def refusal(arguments: list[str | Path]) -> tuple[float, float, str]:
    """The seconds, the CPU seconds, and the first sentence without its place."""
    began, used = time.perf_counter(), children_cpu()
    command = [sys.executable, "-m", "mirp_linopy", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != BAD_INPUT:
        raise SystemExit(f"{arguments} was not refused:\n{done.stderr}")
    sentence = done.stderr.partition(": ")[2].splitlines()[0].partition(". ")[0].rstrip(".")
    return time.perf_counter() - began, children_cpu() - used, sentence


def children_cpu() -> float:
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def converting(source: Path) -> list[str | Path]:
    return ["convert", source, source.with_name("out.nc")]


def as_folder(folder: Path, tables: dict[str, list[str]]) -> Path:
    (folder / "fleet").mkdir()
    for name, rows in (SMALL | tables).items():
        (folder / "fleet" / f"{name}.csv").write_text("\n".join(rows) + "\n")
    return folder / "fleet"


def as_yaml(folder: Path, tables: dict[str, list[str]]) -> Path:
    lines = []
    for name, (header, *rows) in sorted((SMALL | tables).items()):
        layout = ", ".join(f"{column}: %s" for column in header.split(","))
        layout = "  %s: %s" if name == "settings" else f"  - {{{layout}}}"
        lines += [f"{name}:", *(layout % tuple(row.split(",")) for row in rows)]
    (folder / "fleet.yaml").write_text("\n".join(lines))
    return folder / "fleet.yaml"


def as_workbook(folder: Path, tables: dict[str, list[str]]) -> Path:
    """The long sheets are written as XML, which is many times quicker than openpyxl."""
    book = small_book()
    book.save(folder / "small.xlsx")
    parts = {f"xl/worksheets/sheet{book.sheetnames.index(n) + 1}.xml": n for n in tables}
    with (
        ZipFile(folder / "small.xlsx") as small,
        ZipFile(folder / "fleet.xlsx", "w", ZIP_DEFLATED, compresslevel=1) as large,
    ):
        for name in small.namelist():
            xml = small.read(name).decode()
            if name in parts:
                rows = "".join(map(row_xml, tables[parts[name]]))
                xml = re.sub("<sheetData>.*</sheetData>", f"<sheetData>{rows}</sheetData>", xml)
            large.writestr(name, xml)
    return folder / "fleet.xlsx"


def row_xml(row: str) -> str:
    cells = "".join(f'<c t="str"><v>{cell}</v></c>' for cell in row.split(","))
    return f"<row>{cells}</row>"


def small_book() -> openpyxl.Workbook:
    book = openpyxl.Workbook()
    for name, rows in SMALL.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row.split(","))
    return book


def huge_table(
    write: Callable[[Path, dict[str, list[str]]], Path], name: str, folder: Path
) -> list[str | Path]:
    table, rows = HUGE[name]
    return converting(write(folder, {table: [*SMALL[table], *rows()]}))


def far_corner(folder: Path) -> list[str | Path]:
    book = small_book()
    book["legs"]["XFD1048576"] = "x"
    book.save(folder / "fleet.xlsx")
    return converting(folder / "fleet.xlsx")


def yaml_within_limit(folder: Path) -> list[str | Path]:
    legs = [f"P{n},Q{n},{n}" for n in range(LEGS * 2 // 3)]
    return converting(as_yaml(folder, {"legs": [*SMALL["legs"], *legs]}))


def long_plan(folder: Path) -> list[str | Path]:
    calls = "".join(f"V,P{n},0,1\n" for n in range(LEGS * 2 // 3))
    (folder / "plan.csv").write_text(f"vessel,port,period,quantity\n{calls}")
    return ["check", as_folder(folder, {}), folder / "plan.csv"]


def long_fleet(folder: Path) -> list[str | Path]:
    mirp.convert(mirp.generate("split-cargo"), folder / "fleet", format="mirplib")
    vessels = folder / "fleet" / "vessel_data.txt"
    vessels.write_text(vessels.read_text() * 50_000)
    return converting(folder / "fleet")


if __name__ == "__main__":
    main()
