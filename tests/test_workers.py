"""Workers in a process of their own, which has no threads and so, on Linux, forks them."""

import subprocess
import sys

_SCRIPT = """
import os, time
from tieout.workers import Workers

def outcome(*task):
    future = workers.submit(*task)
    return repr(future.exception() or future.result())

with Workers(2, {seconds}) as workers:
    for task in {tasks}:
        print(outcome(*task))
"""


def _outcomes(tasks, seconds=None):
    script = _SCRIPT.format(tasks=tasks, seconds=seconds)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


def test_a_tasks_error_comes_back_and_its_worker_lives_on():
    before, error, after = _outcomes("[(os.getpid,), (int, 'one'), (os.getpid,)]")
    assert error.startswith("ValueError")
    assert int(before) == int(after)


def test_the_work_goes_on_after_every_worker_has_died():
    *crashes, result = _outcomes("[(os._exit, 1), (os._exit, 1), (abs, -2)]")
    assert ["crashed" in crash for crash in crashes] == [True, True]
    assert result == "2"


def test_a_task_that_hangs_is_stopped():
    assert "not finished after 0.1 seconds" in _outcomes("[(time.sleep, 600)]", seconds=0.1)[0]


def test_a_worker_keeps_its_function_from_one_task_to_the_next():
    tasks = "[(count := iter(range(9)).__next__,), (count,), (count,), (abs, -7), (count,)]"
    assert _outcomes(tasks) == ["0", "1", "2", "7", "0"]
