"""Two livescore commands on Ableton Link. Run it only inside a network namespace of its own.

Prints, as JSON, how far apart their notes arrive at two JACK ports.
"""

import json
import sys
from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.support.jack import PATIENT, Listener, running_jack_server
from tests.support.terminal import Terminal

# Each key tells its place in the bar.
BAR = ":loop a c16 c# d d# e f f# g g# a a# b c' c#' d' d#'"


def linked(port, home):
    return closing(Terminal("--link", "--port", port, LIVESCORE_HOME=home))


def apart_ms(left, right, notes):
    """From each of the next notes on the right to the nearest of its pitch on the left."""
    first = len(right.ons())
    right.wait_for(first + notes + 1)
    return [
        min(abs(each.at_ns - other.at_ns) for other in left.ons() if other.data == each.data) / 1e6
        for each in right.ons()[first : first + notes]
    ]


def perform(left, right, notes, home):
    with linked("left", home) as one:
        one.enter(":tempo 200", BAR)
        left.wait_for(1)
        with linked("right", home) as two:
            for terminal in (one, two):
                terminal.wait_for("Link 1 peer")
            two.enter(BAR)
            apart = apart_ms(left, right, notes)
            two.wait_for("200 bpm")
            two.enter(":tempo 240")
            one.wait_for("240 bpm")
            one.enter(":pause")
            two.wait_for("paused")
            two.enter(":resume")
            left.wait_for(len(left.ons()) + 16)
            apart += apart_ms(left, right, notes)
    return {"notes": len(apart), "median_apart_ms": median(apart), "most_apart_ms": max(apart)}


if __name__ == "__main__":
    if Path("/proc/net/route").read_text().splitlines()[1:]:
        sys.exit("run this inside a network namespace: unshare --net")
    with (
        TemporaryDirectory() as home,
        running_jack_server(*PATIENT),
        Listener("left") as left,
        Listener("right") as right,
    ):
        print(json.dumps(perform(left, right, int(sys.argv[1]) if sys.argv[1:] else 16, home)))
