"""Studies: what a config asks for, and the parts of the workflow that are not rules.

Snakemake imports `config`, `cases`, `library`, `resources` and `workspace` whenever it starts, so
those load neither xarray nor linopy.
"""

from mirp_linopy.study.workspace import create_workspace, shipped

__all__ = ["create_workspace", "shipped"]
