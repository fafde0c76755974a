import pytest

from kconnect.algorithms import search


@pytest.fixture
def short_search(monkeypatch):
    """For tests of what is proved, where the search's full effort would only take time."""
    monkeypatch.setattr(search, "_STEPS_A_NODE", 50)
