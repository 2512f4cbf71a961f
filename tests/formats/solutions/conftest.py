import pytest
from milp import small


@pytest.fixture(autouse=True)
def build_each_model_once(monkeypatch):
    """Every check of a solution builds a model, which would be most of these tests' time."""
    monkeypatch.setattr("mirp_linopy.formats.program.Program.of", small.built)
