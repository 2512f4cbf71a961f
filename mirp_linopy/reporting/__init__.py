"""Summaries, figures and pages, from plans alone."""

from mirp_linopy.reporting.figures import plan_figures
from mirp_linopy.reporting.page import write_report

__all__ = ["plan_figures", "write_report"]
