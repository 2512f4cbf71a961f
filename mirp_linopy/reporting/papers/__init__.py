"""Tables laid out like those of the papers, with their published figures alongside."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module

import pandas as pd

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.names import PAPERS
from mirp_linopy.core.plan import Plan

# From plans and their labels: a title, the table, and remarks on what cannot be compared.
Comparison = Callable[
    [Sequence[Plan], Sequence[Mapping[str, str]]], tuple[str, pd.DataFrame, tuple[str, ...]]
]


def get_comparison(paper: str) -> Comparison:
    if paper not in PAPERS:
        raise InputError(f'"{paper}" is not a paper. {suggest(paper, PAPERS)}')
    return import_module(f"{__name__}.{paper.replace('-', '_')}").comparison
