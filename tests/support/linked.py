"""Two real players on Ableton Link. Run it only inside a network namespace of its own.

Prints, as JSON, their tempos and how far apart their notes arrive at two JACK ports.
"""

import json
import sys
import time
from contextlib import closing
from pathlib import Path
from statistics import median

from livescore.player.client import PlayerProcess
from livescore.player.protocol import Settings
from livescore.score.time import BEAT
from tests.support.jack import Listener, running_jack_server, wait_until
from tests.support.patterns import loop, play, run

BAR = loop(run(*range(60, 76), step=0.25))


def linked_player(port):
    return closing(PlayerProcess(Settings(port, link=True), lambda _: None))


def apart_ms(left, right, notes):
    """From each of the next notes on the right to the nearest of its pitch on the left."""
    first = len(right.ons())
    right.wait_for(first + notes + 1)
    return [
        min(abs(each.at_ns - other.at_ns) for other in left.ons() if other.data == each.data) / 1e6
        for each in right.ons()[first : first + notes]
    ]


def deadlines_apart_ms(one, two):
    now_ns = time.perf_counter_ns()
    ticks = (one.status.time_at(now_ns) - two.status.time_at(now_ns) + 2 * BEAT) % (4 * BEAT)
    return abs(ticks / BEAT - 2) * 60_000 / one.status.bpm


def perform(left, right, notes):
    with linked_player("left") as one:
        one.send(play(bpm=200, a=BAR))
        left.wait_for(1)
        with linked_player("right") as two:
            wait_until(lambda: one.status.peers == two.status.peers == 1, what="peers")
            two.send(play(bpm=90, a=BAR))
            apart = apart_ms(left, right, notes)
            tempos, deadlines = [one.status.bpm, two.status.bpm], [deadlines_apart_ms(one, two)]
            two.send(play("now", 240))
            wait_until(lambda: one.status.bpm == 240, what="the tempo")
            one.send("pause")
            wait_until(lambda: two.status.is_paused, what="the stop")
            two.send("resume")
            left.wait_for(len(left.ons()) + 16)
            apart += apart_ms(left, right, notes)
            return {
                "tempos": [*tempos, one.status.bpm, two.status.bpm],
                "notes": len(apart),
                "median_apart_ms": median(apart),
                "most_apart_ms": max(apart),
                "deadlines_apart_ms": max(*deadlines, deadlines_apart_ms(one, two)),
            }


if __name__ == "__main__":
    if Path("/proc/net/route").read_text().splitlines()[1:]:
        sys.exit("run this inside a network namespace: unshare --net")
    with running_jack_server(), Listener("left") as left, Listener("right") as right:
        print(json.dumps(perform(left, right, int(sys.argv[1]) if sys.argv[1:] else 16)))
