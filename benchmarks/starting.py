"""What a new user waits for first."""

import subprocess
import sys

from shellads import solver

from .measure import check, in_yardsticks, seconds


def run() -> None:
    check("a default generate (yardsticks)", in_yardsticks(solver.generate), most=1)
    command = [sys.executable, "-m", "shellads", "--help"]
    taken = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    check("shellads --help (s)", taken, most=0.2)
