"""Asking each system, in its own way, to wake a thread on time. A refusal is no fault."""

import ctypes
import os
import signal
import struct
import sys
import threading
from contextlib import suppress
from typing import Any

# Below JACK's own threads: a late note is better than a gap in the sound.
TIMING_PRIORITY = 4
# A thread that shares the interpreter's lock must not be put aside while it holds it.
HELPER_PRIORITY = 3

# Linux's sched_setattr, which Python does not wrap.
_SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}
_SCHED_ATTR = struct.Struct("IIQiIQQQ")
_TURN_NS = 100_000
_REALTIMEKIT = "org.freedesktop.RealtimeKit1"
_BUS_SECONDS = 0.5
_THREAD_TIME_CONSTRAINT_POLICY = 2
# No period, and at most 3 ms of work to be done within 6, for which it may be interrupted.
_TIME_CONSTRAINT_NS = (0, 3_000_000, 6_000_000)


def ask_for_priority(priority: int | None) -> str | None:
    """For this thread alone. Returns how real time was granted, if it was."""
    ways = _WAYS.get(sys.platform, {}) if priority else {}
    for name, ask in ways.items():
        # Whatever a system or a library makes of it, the music goes on.
        with suppress(Exception):
            if priority and ask(priority):
                return name
    if sys.platform == "linux":
        _ask_for_short_turns(os.uname().machine, os.nice(0))
    return None


def give_up_priority_on_warning() -> None:
    """Under RealtimeKit, a thread that runs too long without a rest is warned, and then killed."""
    if sys.platform == "linux":
        ordinary = os.SCHED_OTHER | os.SCHED_RESET_ON_FORK
        signal.signal(
            signal.SIGXCPU, lambda *_: os.sched_setscheduler(0, ordinary, os.sched_param(0))
        )


def _ask_the_kernel(priority: int) -> bool:
    if sys.platform == "linux":
        os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(priority))
    return sys.platform == "linux"


def _ask_realtimekit(priority: int) -> bool:
    if sys.platform != "linux":
        return False
    import resource

    from jeepney import DBusAddress, Properties, new_method_call
    from jeepney.io.blocking import open_dbus_connection
    from jeepney.wrappers import unwrap_msg

    kit = DBusAddress("/org/freedesktop/RealtimeKit1", _REALTIMEKIT, _REALTIMEKIT)
    with open_dbus_connection("SYSTEM", auth_timeout=_BUS_SECONDS) as bus:

        def ask(message: Any) -> Any:
            return unwrap_msg(bus.send_and_get_reply(message, timeout=_BUS_SECONDS))

        # It serves only a process that has limited its own microseconds without a rest.
        ((_, longest),) = ask(Properties(kit).get("RTTimeUSecMax"))
        if (limit := resource.getrlimit(resource.RLIMIT_RTTIME)[1]) != resource.RLIM_INFINITY:
            longest = min(longest, limit)
        resource.setrlimit(resource.RLIMIT_RTTIME, (longest // 2, longest))
        ask(new_method_call(kit, "MakeThreadRealtime", "tu", (threading.get_native_id(), priority)))
    return True


def _ask_for_short_turns(machine: str, niceness: int) -> None:
    """From Linux 6.12 a thread that asks for short turns gets them sooner, with no privilege."""
    with suppress(KeyError, OSError):
        attributes = _SCHED_ATTR.pack(_SCHED_ATTR.size, 0, 0, niceness, 0, _TURN_NS, 0, 0)
        ctypes.CDLL(None).syscall(_SCHED_SETATTR[machine], 0, attributes, 0)


def _ask_windows(priority: int) -> bool:
    if sys.platform != "win32":
        return False
    ctypes.WinDLL("winmm").timeBeginPeriod(1)
    task = ctypes.c_ulong(0)
    join = ctypes.WinDLL("avrt").AvSetMmThreadCharacteristicsW
    return bool(join("Pro Audio", ctypes.byref(task)))


def _ask_macos(priority: int) -> bool:
    system = ctypes.CDLL("/usr/lib/libSystem.B.dylib")
    timebase = (ctypes.c_uint32 * 2)()
    system.mach_timebase_info(timebase)
    numerator, denominator = timebase
    times = [length_ns * denominator // numerator for length_ns in _TIME_CONSTRAINT_NS]
    policy = (ctypes.c_uint32 * 4)(*times, True)
    thread = system.mach_thread_self()
    return not system.thread_policy_set(thread, _THREAD_TIME_CONSTRAINT_POLICY, policy, len(policy))


_WAYS = {
    "linux": {"the rtprio limit": _ask_the_kernel, "RealtimeKit": _ask_realtimekit},
    "win32": {"the multimedia class": _ask_windows},
    "darwin": {"a time-constraint policy": _ask_macos},
}
