"""A real plugin, whose policy orders the constant CAP of another module, each time in a new process."""

import os
import subprocess
import sys
import time

import pytest

from tests.support import python

ENTRY = """from scstudio.api import Policy, hookimpl
SCSTUDIO_API = 1
@hookimpl
def scstudio_policies():
    return [Policy(id="capped", title="Capped", rule="capped.rules:rule")]
"""
RULES = """from numba import njit
from capped.limits import CAP
from capped_settings import EXTRA
@njit(cache=True)
def cap():
    return CAP + EXTRA
def rule(state, parameters):
    return cap()
"""
# Prints the order, by the simulator's own compiled rule and by a plain njit function, and whether each was cached.
ORDER = """from scstudio.host.registry import installed
policy = installed().policies["capped"]
import ctypes, capped.rules
from scstudio_simulation.rules import rule_for
{meanwhile}
rule = rule_for(policy)
order = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_void_p)(rule.address)(None, None)
print(int(order), capped.rules.cap(), "cached" if rule.owner.cache_hits else "compiled")
"""


class Site:
    def __init__(self, folder):
        self.folder, self.cache = folder / "site", folder / "cache"
        self.write("capped-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: capped\nVersion: 1\n")
        self.write("capped-1.dist-info/entry_points.txt", "[scstudio.plugins]\ncapped = capped\n")
        for name, text in {"__init__": ENTRY, "rules": RULES, "limits": "CAP = 5"}.items():
            self.write(f"capped/{name}.py", text)
        self.write("capped_settings.py", "EXTRA = 0")
        self.environment = os.environ | {"PYTHONPATH": str(self.folder), "NUMBA_CACHE_DIR": str(self.cache)}

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def order(self, meanwhile=""):
        done = python("-c", ORDER.format(meanwhile=meanwhile), env=self.environment)
        assert done.code == 0, done.err
        return done.out.strip()

    def entries(self):
        return {file for file in self.cache.rglob("*") if file.is_file() and file.parent.name != "locks"}


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def test_a_changed_constant_is_compiled_again_and_old_entries_go(site):
    assert site.order() == "5 5 compiled"
    old = site.entries()
    (site.cache / "removed").mkdir()
    unused, foreign = site.cache / "removed/plugin.compiled", site.cache / "removed/another-program.nbi"
    for file in (unused, foreign):
        file.touch()
        os.utime(file, (0, time.time() - 40 * 86_400))
    site.write("capped/limits.py", "CAP = 50")
    assert site.order() == "50 50 compiled"
    assert not site.entries() & {*old, unused} and len(site.entries() - {foreign}) == len(old) and foreign.exists()
    site.write("capped_settings.py", "EXTRA = 100")  # outside the package
    assert site.order() == "150 150 compiled"


def test_a_process_that_was_running_during_an_upgrade_leaves_nothing_stale(site):
    upgrade = f"open({str(site.folder / 'capped/limits.py')!r}, 'w').write('CAP = 50')"
    assert site.order(meanwhile=upgrade) == "5 5 compiled"
    assert site.order() == "50 50 compiled"


def test_a_damaged_cache_is_rebuilt_by_one_of_the_processes_that_start_together(site):
    site.order()
    truncated, altered = sorted(site.entries())
    truncated.write_bytes(truncated.read_bytes()[:100])
    content = altered.read_bytes()
    altered.write_bytes(content[:1000] + bytes(byte ^ 1 for byte in content[1000:1100]) + content[1100:])
    command = [sys.executable, "-c", ORDER.format(meanwhile="")]
    together = [subprocess.Popen(command, env=site.environment, stdout=subprocess.PIPE, text=True) for _ in range(3)]
    said = sorted(each.communicate(timeout=300)[0].strip() for each in together)
    assert said == ["5 5 cached", "5 5 cached", "5 5 compiled"]
    assert site.order() == "5 5 cached" and site.entries() == {truncated, altered}


def test_numbas_own_cache_beside_the_source_leaves_nothing_else_there(tmp_path):
    site = Site(tmp_path)
    del site.environment["NUMBA_CACHE_DIR"]
    script = "import numba; from scstudio.host.loading import load_object; print(load_object('capped.rules:cap')())"
    assert python("-c", script, env=site.environment).out.strip() == "5"
    assert list(site.folder.glob("capped/__pycache__/*.compiled"))
    assert [each.name for each in (site.folder / "capped").iterdir() if each.is_dir()] == ["__pycache__"]
