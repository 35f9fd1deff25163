"""The command line, run in this process."""

import sys

import pytest

from dcmrank._cli import main


def command_runner(folder, monkeypatch, capfd):
    """A function that runs a command in `folder`, and returns what it printed."""
    monkeypatch.chdir(folder)

    def run(*words, status=0):
        monkeypatch.setattr(sys, "argv", ["dcmrank", *words])
        with pytest.raises(SystemExit, match=f"^{status}$"):
            main()
        return capfd.readouterr()

    return run
