#!/usr/bin/env python3
"""Set livescore up and run its tests. Further arguments are passed on to pytest."""

import os
import sys

from environment import ROOT, prepare, run

prepare("test")
os.chdir(ROOT)
run("pytest", "--numprocesses=logical", "--maxprocesses=4", "--dist=loadgroup", *sys.argv[1:])
