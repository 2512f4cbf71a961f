"""`mirp advance`"""

from typing import Any

import mirp_linopy as mirp
from mirp_linopy.cli.arguments import DONE, Verbs


def declare(verbs: Verbs) -> None:
    command = verbs.add(
        "advance",
        "Write the instance as it would stand later, if the plan were kept.",
        "mirp advance plan.nc --to 2027-03-08 -o today.xlsx --plan rest.nc",
        output="the new instance: .xlsx .yaml .nc or a folder",
    )
    command.add_argument("plan", metavar="PLAN", help="a plan.nc")
    command.add_argument(
        "--to", required=True, metavar="WHEN", help="a period, or the date at which one begins"
    )
    command.add_argument(
        "--plan", dest="rest", metavar="REST", help="save the calls still to come: .nc .csv .xlsx"
    )
    command.add_argument(
        "--horizon",
        type=int,
        metavar="T",
        help="lengthen the new instance to T periods in all (default: what is left)",
    )


def run(**options: Any) -> int:
    rest = mirp.advance(**options)
    assert rest.verdict
    for note in rest.notes:
        print(note)
    calls = len(rest.calls.drop_duplicates(["vessel", "port", "start", "departure"]))
    costs = f"spent {rest.run['spent']:.3f}, to come {rest.verdict.objective:.3f}"
    print(f"at period {rest.run['to']}: {costs} in {calls} call{'s' * (calls != 1)}")
    if not rest.feasible:
        first = min(rest.verdict.violations, key=lambda violation: violation.time)
        print(f"These calls are not enough, so solve again. The first rule to break is {first}")
    for name in filter(None, (options["output"], options["rest"])):
        print(f"wrote {name}")
    return DONE
