"""Under pythonw a program has no standard error, and its workers get a pipe that nobody reads."""

import pytest

from tests.support import python

PROGRAM = """import os
from scstudio.runner.workers.process import Worker
{lose_standard_error}
with Worker() as worker:
    print(worker.call(print, "A solver's remark " * 1000), worker.call(abs, -3))
"""


@pytest.mark.parametrize("how", ["unread, pipe = os.pipe(); os.close(unread); os.dup2(pipe, 2)", "os.close(2)"])
def test_a_solver_may_print(how):
    assert python("-c", PROGRAM.format(lose_standard_error=how)).out.split() == ["None", "3"]
