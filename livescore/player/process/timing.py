"""Waking on time: a sleep that ends in a short spin."""

import signal
import sys
from contextlib import suppress
from queue import Empty, SimpleQueue
from time import perf_counter_ns, sleep
from typing import TypeVar

from livescore.player.clock import MILLISECOND, SECOND

_Item = TypeVar("_Item")

_WATCHDOG_SECONDS = 3
_LONGEST_SPIN_NS = 2_500_000
_SHARE_SPENT_SPINNING = 0.08
# Windows times a wait for a lock in steps of 15.6 ms, but a plain sleep finely.
_COARSE_NS = 20 * MILLISECOND if sys.platform == "win32" else 0
_LONGEST_WAIT_NS = SECOND


def feed_the_watchdog() -> None:
    """Unless this is called again before so much processor time is spent, the system ends us.

    RtMidi spins for ever, holding every thread, when a dead JACK server no longer drains it.
    """
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, _WATCHDOG_SECONDS)


def spin_length_ns(gap_ns: int) -> int:
    """How much of the gap between two attacks to spend awake, as a sleep ends late."""
    return min(_LONGEST_SPIN_NS, round(gap_ns * _SHARE_SPENT_SPINNING))


def collect(inbox: SimpleQueue[_Item], until_ns: int, most: int) -> list[_Item]:
    """What is waiting, or the first thing to come. It may return early with nothing."""
    items = []
    wait_ns = min(until_ns - perf_counter_ns(), _LONGEST_WAIT_NS)
    if wait_ns > _COARSE_NS:
        with suppress(Empty):
            items.append(inbox.get(timeout=(wait_ns - _COARSE_NS) / SECOND))
    elif wait_ns > 0 and inbox.empty():
        sleep(min(wait_ns, MILLISECOND) / SECOND)
    while len(items) < most and not inbox.empty():
        items.append(inbox.get())
    return items
