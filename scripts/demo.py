#!/usr/bin/env python3
"""Set livescore up and loop the example set. Further arguments, such as --port, are passed on."""

import os
import sys

from environment import ROOT, prepare, run

prepare()
run("livescore", "--watch", os.path.relpath(ROOT / "examples" / "set.ahs"), *sys.argv[1:])
