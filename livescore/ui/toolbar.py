"""The last line of the screen: tempo, bar and beat, ports and sticky state."""

from livescore.dialects import dialect_named
from livescore.player.protocol import PortStatus, Status, Swing
from livescore.score.source import printable
from livescore.score.time import Ticks
from livescore.session import values
from livescore.session.state import SetState
from livescore.ui.cells import Fragments, fitted, width_of

_SEPARATOR = " │ "
_PORT_WIDTH = 22


def toolbar(status: Status, state: SetState, now: Ticks, width: int) -> Fragments:
    """What matters most on stage comes first, as a narrow screen loses the end."""
    fields = [
        ("", _tempo(status, state)),
        ("", _place(status, now)),
        *_ports(status.ports),
        ("class:toolbar.alarm", "REC" if status.recording else ""),
        ("", _sync(status)),
        ("", f"swing {values.swing_text(state.swing)}" if state.swing != Swing() else ""),
        ("", f"on {values.quantum_text(state.quantum)}" if state.quantum != "bar" else ""),
        ("", dialect_named(state.dialect).describe(state.current_sticky)),
    ]
    row: Fragments = []
    room = width
    for style, field in fields:
        text = (_SEPARATOR if row else " ") + printable(field)
        if field and room > len(_SEPARATOR):
            row.append((style, text if width_of([("", text)]) <= room else fitted(text, room)))
            room -= width_of(row[-1:])
    return [(f"class:toolbar {style}", text) for style, text in (*row, ("", " " * room))]


def _tempo(status: Status, state: SetState) -> str:
    is_known = status.is_running or status.sync != "internal" or not state.bpm
    bpm = status.bpm if is_known else float(state.bpm or 0)
    return f"{round(bpm, 1):g} bpm {status.meter}"


def _place(status: Status, now: Ticks) -> str:
    if not status.is_running or (status.is_idle and not status.is_paused):
        return "stopped" if status.sync != "clock in" else "waiting"
    bar, beat = status.bar_and_beat(now)
    return f"bar {bar} beat {beat}" + (" paused" if status.is_paused else "")


def _ports(ports: tuple[PortStatus, ...]) -> Fragments:
    def short(port: PortStatus) -> str:
        return fitted(port.name, _PORT_WIDTH).rstrip()

    troubled = [
        ("class:toolbar.alarm", f"{short(p)} {p.state}") for p in ports if p.state != "open"
    ]
    working = [port for port in ports if port.state == "open"]
    others = f" +{len(working) - 1}" if len(working) > 1 else ""
    return troubled + [("", short(port) + others) for port in working[:1]]


def _sync(status: Status) -> str:
    if status.sync == "link":
        return f"Link {status.peers} peer{'' if status.peers == 1 else 's'}"
    if status.sync == "clock in":
        return "clock in"
    return "clock out" if any(port.clock_out for port in status.ports) else ""
