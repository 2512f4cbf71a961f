"""The arguments and help of the `mirp` command. Nothing slow is imported here."""

from argparse import SUPPRESS, ArgumentParser
from typing import Any

from mirp_linopy import __version__
from mirp_linopy.core.registry import EXAMPLE, PROBLEMS
from mirp_linopy.core.settings import DEFAULT_SECONDS, METHODS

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
}
# fmt: on
MODEL = ("--horizon", "--problem", "--formulation")
SOLVING = ("--method", "--solver", "--time-limit", "--threads", "--seed", "--gap", "--iterations")


def make_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="mirp",
        description="Maritime inventory routing: which ship goes where, when, and with how much.",
        epilog="Exit status: 0 done; 1 no feasible plan; 2 bad input or usage.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"mirp-linopy {__version__}")
    verbs = parser.add_subparsers(dest="verb", required=True, metavar="VERB")

    def verb(
        name: str, summary: str, example: str, *shared: str, output: str = ""
    ) -> ArgumentParser:
        command = verbs.add_parser(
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

    init = verb("init", "Make a workspace for Snakemake.", f"mirp init study --problem {EXAMPLE}")
    init.add_argument("folder", nargs="?", default=".", metavar="DIR", help="default: this folder")
    init.add_argument("--problem", metavar="P", help=f"add a filled-in workbook of {PROBLEM_NAMES}")

    generate = verb(
        "generate",
        "Make a random instance that has a plan.",
        f"mirp generate {EXAMPLE} --seed 1 --size vessels=5 -o instance.nc",
        "--seed",
        output=".nc, .xlsx, .yaml or a folder of tables",
    )
    generate.add_argument("problem", metavar="PROBLEM", help=PROBLEM_NAMES)
    generate.add_argument(
        "--shape",
        default=SUPPRESS,
        help="the kind of trade, if there are several: coastal, deep-sea",
    )
    generate.add_argument(
        "--size",
        action="append",
        default=[],
        metavar="NAME=N",
        help="such as vessels=5 or horizon=60; repeat for several",
    )

    verb(
        "export",
        "Write the model for any solver.",
        "mirp export instance.nc --horizon 45 -o model.mps",
        *("instance", *MODEL),
        output=".mps or .lp, with .gz if wanted",
    )
    verb(
        "solve",
        "Find a checked plan. Ctrl-C saves the best so far.",
        "mirp solve instance.nc --time-limit 60 -o plan.nc",
        *("instance", *MODEL, *SOLVING, "--start", "--log"),
        output="the plan, a .nc file",
    )

    check = verb(
        "check",
        "Replay a plan, and give its cost or the rules it breaks.",
        "mirp check instance.nc model.sol -o plan.nc",
        *("instance", *MODEL),
    )
    check.add_argument(
        "plan", metavar="PLAN", help="a .nc file, port calls (.csv, .xlsx) or a solver's solution"
    )
    check.add_argument("-o", "--output", metavar="FILE", help="save the plan with its verdict")

    convert = verb(
        "convert",
        "Write an instance or a plan in another format.",
        "mirp convert plan.nc plan.xlsx",
        *MODEL,
    )
    convert.add_argument("source", metavar="SOURCE", help=f"a plan.nc, or {INSTANCE_FORMATS}")
    convert.add_argument(
        "target",
        metavar="TARGET",
        help="instance: .nc .xlsx .yaml or a folder; plan: .csv .xlsx .sol",
    )
    convert.add_argument(
        "--format", choices=("tables", "mirplib"), help="what a folder is to hold (default: tables)"
    )

    report = verb(
        "report",
        "Write one HTML page about one plan or many.",
        "mirp report plan.nc -o report.html",
        output="an .html file",
    )
    report.add_argument("plans", nargs="+", metavar="PLAN", help="plan.nc files")
    return parser
