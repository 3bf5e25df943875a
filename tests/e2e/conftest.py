"""These tests run the built program as a user would."""

import pytest
from helpers import Potmap


@pytest.fixture
def potmap(tmp_path, monkeypatch):
    """The program, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    return Potmap("potmap")
