"""A program that behaves as badly as it is told to: program.py INSTANCE OUTPUT ACTION..."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

# The two vessels' seven containers, each with its period and start.
BOOKINGS = [("Aurora", 1, 0)] * 2 + [("Aurora", 2, 33)] + [("Borealis", 2, 33)] * 2
BOOKINGS += [("Borealis", 4, 153)] * 2


def plan(trucks=(), **claims):
    trips = [
        {"truck": truck, "order": order, "period": period, "start_min": start}
        for truck, (order, period, start) in zip(trucks, BOOKINGS, strict=False)
    ]
    return json.dumps({"format": "draybench-solution", "version": 1, "trips": trips, **claims})


CONTENT = {
    "seven": plan(range(1, 8)),
    "five": plan([1, 2, 3, 4, 5, 1, 2]),
    "five-after-40": plan([1, 2, 3, 4, 5, 1, 2], evaluations=40),
    "five-after-many": plan([1, 2, 3, 4, 5, 1, 2], evaluations="many"),
    "overlap": plan([1] * 7),
    "empty": plan(),
    "false-bound": plan(range(1, 8), trucks_bound=8),
    "infeasible": plan(status="infeasible"),
    "half": plan(range(1, 8))[:50],
    "garbage": "\x1b[2J not a plan",
    "other-json": "[1, 2]",
}

for action in sys.argv[3:]:
    if action in CONTENT:
        Path(sys.argv[2]).write_text(CONTENT[action])
    elif action == "deaf":
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
    elif action == "fail":
        print("Reading.\nNo licence.\n", file=sys.stderr)
        sys.exit(3)
    elif action == "hungry-child":
        subprocess.run([sys.executable, "-c", "import time; x = b'x' * 2**29; time.sleep(600)"])
    else:
        time.sleep(float(action))
