#!/usr/bin/env python3
"""Run a command on a machine that stalls, as a crowded host does. Needs Linux, and root.

scripts/stall.py python scripts/test.py --long
"""

import multiprocessing
import os
import random
import subprocess
import sys
import time

STALL_SECONDS = 0.4
SECONDS_APART = (0.6, 2.0)


def hold(core, start):
    """Every core draws the same times, so that all stop together."""
    os.sched_setaffinity(0, {core})
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(99))
    chance = random.Random(start)
    while multiprocessing.parent_process().is_alive():
        start += chance.uniform(*SECONDS_APART)
        time.sleep(max(0, start - time.monotonic()))
        while time.monotonic() < start + STALL_SECONDS:
            pass


if __name__ == "__main__":
    if os.geteuid() or not sys.argv[1:]:
        sys.exit(__doc__)
    now = time.monotonic()
    for each in os.sched_getaffinity(0):
        multiprocessing.Process(target=hold, args=(each, now), daemon=True).start()
    sys.exit(subprocess.call(sys.argv[1:]))
