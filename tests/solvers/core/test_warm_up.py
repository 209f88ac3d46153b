import subprocess
import sys

from draybench.solvers import Outcome, solve
from support import two_vessels

COUNT_KERNELS = """
from draybench.instances import load
from draybench.solvers import solve
from draybench.solvers.exact.colgen.generation import _price
from draybench.solvers.kernels.subgradient import _take_steps

def count():
    print(len(_price.signatures), len(_take_steps.signatures))

for name in "paper", "paper-11h":
    solve(load(name), on_clock_start=count)
    count()
"""


def test_the_drivers_pricing_is_compiled_only_for_drivers_and_off_the_clock():
    command = [sys.executable, "-c", COUNT_KERNELS]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert printed.splitlines() == ["1 1", "1 1", "2 2", "2 2"]


def test_a_warm_up_gets_the_problem_only_if_it_asks():
    heard = []

    class Plain:
        def warm_up(self):
            heard.append("nothing")

        def solve(self, problem, budget):
            return Outcome()

    class Asking(Plain):
        def warm_up(self, problem):
            heard.append(problem.name)

    solve(two_vessels(), Plain())
    solve(two_vessels(), Asking())
    assert heard == ["nothing", "two-vessels"]
