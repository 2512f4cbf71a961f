"""The `mirp` command: one library call for each verb."""

import logging
import sys
from collections.abc import Sequence
from math import isnan
from typing import Any

import mirp_linopy as mirp
from mirp_linopy.arguments import make_parser
from mirp_linopy.core.errors import InputError, MirpError
from mirp_linopy.core.startup import collect_garbage_less

DONE, NO_FEASIBLE_PLAN, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
MOST_VIOLATIONS_SHOWN = 50
CLEAR_LINE = "\r\033[K"


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        collect_garbage_less()
    options = vars(make_parser().parse_args(arguments))
    logging.basicConfig(format="note: %(message)s")
    try:
        return VERBS[options.pop("verb")](**options)
    except MirpError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except OSError as error:
        place = error.filename or "mirp"
        print(f"{place}: {error.strerror}. Check the path and its permissions.", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED


def _init(**options: Any) -> int:
    for path in mirp.init(**options):
        print(f"wrote {path}")
    return DONE


def _generate(size: list[str], **options: Any) -> int:
    mirp.generate(**options, **dict(map(_size, size)))
    print(f"wrote {options['output']}")
    return DONE


def _export(**options: Any) -> int:
    size = ", ".join(f"{count:,} {what}" for what, count in mirp.export(**options).items())
    print(f"wrote {options['output']}: {size}")
    return DONE


def _solve(**options: Any) -> int:
    live = sys.stderr.isatty()
    try:
        plan = mirp.solve(**options, on_progress=_show_progress if live else None)
    finally:
        print(CLEAR_LINE * live, end="", file=sys.stderr)
    for note in plan.notes:
        print(note)
    gap = "" if isnan(plan.gap) else f", gap {plan.gap:.2%}"
    figures = f"objective {_number(plan.objective)}, bound {_number(plan.bound)}{gap}"
    print(f"{plan.status}: {figures}, {plan.run['seconds']:.1f} s")
    if not plan.run.get("output_kept"):
        print(f"wrote {options['output']}")
    return DONE if plan.feasible else NO_FEASIBLE_PLAN


def _check(**options: Any) -> int:
    verdict = mirp.check(**options)
    if verdict.feasible:
        print(f"feasible: objective {verdict.objective:.3f}")
        for component, cost in verdict.costs.items():
            print(f"  {component:<16}{cost + 0.0:>18.3f}")
        return DONE
    print(f"not feasible: {len(verdict.violations)} broken")
    for violation in verdict.violations[:MOST_VIOLATIONS_SHOWN]:
        print(f"  {violation}")
    if len(verdict.violations) > MOST_VIOLATIONS_SHOWN:
        print("  ... add `-o plan.nc` and run `mirp report` to see them all.")
    return NO_FEASIBLE_PLAN


def _convert(**options: Any) -> int:
    mirp.convert(**options)
    print(f"wrote {options['target']}")
    return DONE


def _report(**options: Any) -> int:
    mirp.report(**options)
    print(f"wrote {options['output']}")
    return DONE


def _size(text: str) -> tuple[str, Any]:
    name, _, value = text.partition("=")
    if not value.strip().isdecimal() or name in ("problem", "seed", "output", "shape"):
        mend = "Use --shape." if name == "shape" else "Write it as vessels=5."
        raise InputError(f'--size "{text}" is not a size. {mend}')
    return name.strip().replace("-", "_"), int(value)


def _show_progress(seconds: float, objective: float, bound: float) -> None:
    line = f"{seconds:6.1f} s   best plan {_number(objective)}   bound {_number(bound)}"
    print(CLEAR_LINE + line, end="", file=sys.stderr, flush=True)


def _number(value: float) -> str:
    return "none" if isnan(value) else f"{value:.3f}"


VERBS: dict[str, Any] = {
    "init": _init,
    "generate": _generate,
    "export": _export,
    "solve": _solve,
    "check": _check,
    "convert": _convert,
    "report": _report,
}
