"""The engine in a process of its own. Each case runs in a new interpreter, which has not yet imported pandas."""

import subprocess
import sys

import pytest

# Row 1 states 1.0 where 2.0 is computed.
_SCRIPT = """
import multiprocessing, {imports}
from tieout.all_cores import EngineProcess

ledger = {{"rule": ["total"] * 3, "basis": ["printed"] * 3}}
ledger |= {{"stated": [1.0] * 3, "stated_low": [0.5] * 3, "stated_high": [1.5] * 3}}
ledger |= dict.fromkeys(["computed", "computed_low", "computed_high"], [1.0, 2.0, 1.4])
engine = EngineProcess("pandera", wanted={wanted})
{before}
print(engine.failed_rows(ledger), "pandas" in sys.modules, len(multiprocessing.active_children()))
"""


def _outcome(wanted=True, before="", imports="sys"):
    script = _SCRIPT.format(wanted=wanted, before=before, imports=imports)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")
def test_another_process_judges_the_ledger_and_then_ends():
    assert _outcome(before="engine.load()") == "{1} False 0"


def test_a_program_that_has_imported_hypothesis_can_still_be_judged():
    assert _outcome(before="engine.load()", imports="sys, hypothesis.strategies").startswith("{1} ")


def test_with_one_job_there_is_no_other_process():
    assert _outcome(wanted=False, before="assert not multiprocessing.active_children()") == "{1} True 0"


def test_the_ledger_is_still_judged_if_that_process_is_lost():
    assert _outcome(before="[child.kill() for child in multiprocessing.active_children()]") == "{1} True 0"
