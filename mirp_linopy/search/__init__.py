"""Heuristics that find and improve plans. See docs/search.md."""
