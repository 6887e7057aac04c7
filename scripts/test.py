#!/usr/bin/env python3
"""Set livescore up and run its tests. Further arguments are passed on to pytest."""

import os
import sys

from environment import ROOT, prepare, run

prepare("test")
os.chdir(ROOT)
# Each process starts a JACK server, and a machine can have only eight.
run("pytest", "--numprocesses=logical", "--maxprocesses=4", "--dist=worksteal", *sys.argv[1:])
