import sys

import pytest

from dcmrank._cli import main


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    """Runs the command line on these words in an empty folder, and returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        monkeypatch.setattr(sys, "argv", ["dcmrank", *words])
        with pytest.raises(SystemExit, match=f"^{status}$"):
            main()
        return capfd.readouterr()

    return run
