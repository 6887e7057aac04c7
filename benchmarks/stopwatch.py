"""Runs a command, and prints its seconds, its processor time and its peak memory in bytes.

It is a small process of its own because Linux starts a child's peak at that of its parent.
"""

import os
import sys
from time import perf_counter

if __name__ == "__main__":
    no_output = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    began = perf_counter()
    child = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=no_output)
    _, status, usage = os.wait4(child, 0)
    print(perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024)
    sys.exit(os.waitstatus_to_exitcode(status))
