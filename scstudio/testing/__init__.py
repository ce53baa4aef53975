"""For a plugin's own tests: one call that checks it against the contract."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

from scstudio.core.results import Result

__all__ = ["ContractError", "check_plugin"]


class ContractError(AssertionError):
    """`faults` holds every way in which the plugin breaks the contract."""

    def __init__(self, faults: list[str]) -> None:
        super().__init__("\n".join(faults))
        self.faults = faults


def check_plugin(plugin: str) -> dict[str, Result]:
    """Check the plugin with this entry module, which need not be installed, or an installed one by its name.

    It must load without importing a heavy library. All that it names must exist. Each model needs an example that
    runs under every scenario, to a result that serialises and has the data that its views ask for.
    Returns each example's result by name, or raises `ContractError`.
    """
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report"
        # A new process, since this one may have imported anything.
        done = subprocess.run(
            [sys.executable, "-P", "-m", "scstudio.testing.contract", plugin, str(report), *sys.path],
            stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace",
            env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "SCSTUDIO_WORKERS": "1"},
        )  # fmt: skip
        if not report.exists():
            raise ContractError([f"Checking it ended Python, with exit code {done.returncode}.\n{done.stderr}".strip()])
        faults, results = pickle.loads(report.read_bytes())
    if faults:
        raise ContractError(faults)
    return dict(results)
