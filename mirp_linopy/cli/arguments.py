"""What the verbs share: arguments, and exit statuses."""

from argparse import ArgumentParser
from dataclasses import dataclass
from typing import Any

from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.registry import PROBLEMS
from mirp_linopy.core.settings import DEFAULT_SECONDS, METHODS

DONE, NO_FEASIBLE_PLAN, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
PROBLEM_NAMES = f"{', '.join(PROBLEMS[:-1])} or {PROBLEMS[-1]}"
INSTANCE_FORMATS = "a MIRPLib folder, a workbook, a folder of CSV tables, a YAML file or a .nc file"

# fmt: off
ARGUMENTS: dict[str, dict[str, Any]] = {
    "instance": {"metavar": "INSTANCE", "help": INSTANCE_FORMATS},
    "--horizon": {"type": int, "metavar": "T", "help": "use only the first T periods"},
    "--problem": {"metavar": "P", "help": f"take the instance as this problem: {PROBLEM_NAMES}"},
    "--formulation": {"metavar": "F", "help": "the model to use (default: the problem's first)"},
    "--seed": {"type": int, "default": 0, "metavar": "K", "help": "random seed (default: 0)"},
    "--method": {"choices": METHODS, "default": "auto",
                 "help": "auto: search, then polish and bound (default); mip: the solver alone; "
                         "search: the heuristic alone"},
    "--solver": {"default": "highs", "metavar": "NAME",
                 "help": "highs (default), scip, cbc, glpk, gurobi, cplex, or a command template "
                         "with {model} and {solution}"},
    "--time-limit": {"type": float, "default": DEFAULT_SECONDS, "metavar": "S",
                     "help": f"seconds for the whole solve (default: {DEFAULT_SECONDS:g})"},
    "--threads": {"type": int, "metavar": "N", "help": "default: all cores"},
    "--gap": {"type": float, "default": 0.0, "metavar": "G",
              "help": "stop when proven within this share of the optimum, as 0.01 for 1 %%"},
    "--iterations": {"type": int, "metavar": "N",
                     "help": "a budget of search moves, under which a seed always gives one plan"},
    "--start": {"metavar": "PLAN", "help": "continue from this plan"},
    "--log": {"metavar": "FILE", "help": "keep the solver's output here"},
    **{
        f"--{name.replace('_', '-')}": {
            "type": float, "metavar": FIELDS[name].unit.upper(),
            "help": f"{meaning} (default: the instance's {name}, or {FIELDS[name].default})",
        }
        for name, meaning in (
            ("leg_spread", "standard deviation of a leg's time"),
            ("delay_spread", "mean delay in a port"),
            ("rate_spread", "standard deviation of a tank's rate"),
        )
    },
}
# fmt: on
SPREADS = ("--leg-spread", "--delay-spread", "--rate-spread")
MODEL = ("--horizon", "--problem", "--formulation")
SOLVING = ("--method", "--solver", "--time-limit", "--threads", "--seed", "--gap", "--iterations")


@dataclass(frozen=True)
class Verbs:
    """The subcommands of the parser."""

    subparsers: Any

    def add(
        self, name: str, summary: str, example: str, *shared: str, output: str = ""
    ) -> ArgumentParser:
        """shared: keys of `ARGUMENTS`. output: the help of a required `-o`."""
        command = self.subparsers.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=f"Example: {example}",
            allow_abbrev=False,
        )
        for argument in shared:
            command.add_argument(argument, **ARGUMENTS[argument])
        if output:
            command.add_argument("-o", "--output", required=True, metavar="FILE", help=output)
        return command
