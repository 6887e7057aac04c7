"""Commands for ports, the keyboard and the recorder."""

import json
import os
from fractions import Fraction
from pathlib import Path

from livescore.config.configuration import MOST_LATENCY_MS
from livescore.config.folders import configuration_file, working_folder
from livescore.dialects import dialect_name_of
from livescore.player.protocol import ChoosePort, PortChoice, Record, Route, UsePort
from livescore.score.errors import LivescoreError, ScoreError
from livescore.score.grid import DEFAULT_GRID, GRIDS
from livescore.score.source import printable
from livescore.session import values
from livescore.session.capture import last_phrase
from livescore.session.commands.table import Arguments, columns, command, known
from livescore.session.draft import Draft
from livescore.shell import quoted


@command("ports", "", "list the ports and routes")
def ports(draft: Draft, arguments: Arguments) -> None:
    status = draft.status
    rows: list[tuple[str, ...]] = []
    for index, port in enumerate(status.ports):
        remarks = {
            port.state: True,
            "default": index == 0,
            f"{port.latency_ms:+g} ms": bool(port.latency_ms),
            "clock out": port.clock_out,
        }
        rows.append((port.name, ", ".join(remark for remark, holds in remarks.items() if holds)))
    in_use = {port.name for port in status.ports}
    rows += [(name, "") for name in status.available_ports if name not in in_use]
    rows += [
        (f"{name} ->", route.port + (f", channel {route.channel}" if route.channel else ""))
        for name, route in draft.state.routes.items()
    ]
    draft.say(columns(rows) or "the ports are still being looked for")


@command("port", "PORT", "change the default port")
def port(draft: Draft, arguments: Arguments) -> None:
    (name, at), choice = arguments.name(), draft.status.choice
    if choice and name.isdecimal() and name == at.text and len(name) < 3:
        index = int(values.number(at, "the choice", 1, len(choice.candidates))) - 1
        draft.commands.append(ChoosePort(choice.wanted, choice.candidates[index]))
        draft.say(_how_to_keep(choice, choice.candidates[index]))
    else:
        draft.update(port=UsePort(name))


@command("route", "TRACK [PORT] [CHANNEL]", "send a loop or track to a port")
def route(draft: Draft, arguments: Arguments) -> None:
    routes = dict(draft.state.routes)
    name = known(arguments.word(), [*draft.compiled.mix_names(), *routes], "loop or track")
    if arguments:
        routes[name] = _route(arguments)
    else:
        routes.pop(name, None)
    draft.update(routes=routes)


@command("controls", "[TRACK]", "list the names of a synth's controls and drums")
def controls(draft: Draft, arguments: Arguments) -> None:
    from livescore.dialects.controls import instrument_in

    draft.settle()
    if arguments:
        name = known(arguments.word(), draft.compiled.mix_names(), "loop or track")
        files = [file for _, file in draft.compiled.instrument_files(name)]
    else:
        files = [draft.instrument_at_the_prompt()]
    for instrument in dict.fromkeys(map(instrument_in, files or [None])):
        rows: list[tuple[str, ...]] = [(each.name, each.summary) for each in instrument.controls]
        rows += [(word, f"drum, key {drum.key}") for word, drum in instrument.drums.items()]
        draft.say(f"{instrument.title}:\n{columns(rows)}")


@command("thru", "PORT [CHANNEL]", "play the keyboard on a port; or off")
def thru(draft: Draft, arguments: Arguments) -> None:
    wanted = _route(arguments)
    if wanted != Route("off") and not draft.compiled.configuration.player.input_port:
        raise ScoreError(arguments.at, "there is no keyboard to play; start with --in PORT")
    draft.update(thru=None if wanted == Route("off") else wanted)


@command("latency", "PORT MS", "move a port later, or earlier")
def latency(draft: Draft, arguments: Arguments) -> None:
    last = arguments.last_word()
    name, _ = arguments.name()
    most = MOST_LATENCY_MS
    others = {port: ms for port, ms in draft.state.latencies.items() if port != name}
    draft.update(latencies=others | {name: float(values.number(last, "a latency", -most, most))})


@command("record", "[FILE]", "record to a MIDI file; alone, end it")
def record(draft: Draft, arguments: Arguments) -> None:
    if draft.status.recording:
        draft.say(f"the recording is in {draft.status.recording}")
    if not arguments:
        if not draft.status.recording:
            raise ScoreError(arguments.at, "nothing is being recorded; start with :record FILE.mid")
        draft.commands.append(Record(None))
        return
    path, at = arguments.path()
    try:
        draft.commands.append(recording_to(path, may_replace=arguments.is_forced))
    except LivescoreError as error:
        raise ScoreError(at, str(error)) from None
    draft.say(f"recording to {path}; :record ends it")


@command("capture", "[GRID]", "the keyboard's last phrase, as text")
def capture(draft: Draft, arguments: Arguments) -> None:
    from livescore.dialects.writing import Style, write_text

    grid = int(known(arguments.word(), map(str, GRIDS), "grid")) if arguments else DEFAULT_GRID
    bpm = Fraction(draft.status.bpm)
    phrase = last_phrase(draft.heard, bpm, grid, arguments.at)
    if not phrase:
        raise ScoreError(arguments.at, "no notes were heard; start with --in PORT, and play some")
    # In mini a bar is a cycle, so the text hangs on the meter.
    phrase = phrase._replace(meters=(draft.meter,))
    text = write_text(phrase, draft.state.dialect, Style(fragment=True)).text
    draft.reply = draft.reply._replace(offer=text.strip())


def _route(arguments: Arguments) -> Route:
    channel = None
    # A number alone is never taken for a port: it is part of too many names.
    if arguments.peek_last().isdigit():
        channel = int(values.number(arguments.last_word(), "a channel", 1, 16))
    return Route(arguments.name()[0], channel)


def _how_to_keep(choice: PortChoice, name: str) -> str:
    flag, key = ("--in (or --clock-in)", "input") if choice.is_input else ("--port", "port")
    place = f" in place of {choice.wanted}" if choice.wanted else ""
    return (
        f"to keep this choice, give its whole name{place}: {flag} {quoted(name)}\n"
        f"or {key} = {json.dumps(name, ensure_ascii=False)} in {configuration_file()}"
    )


def recording_to(path: Path, *, may_replace: bool) -> Record:
    name = printable(str(path))
    if dialect_name_of(path) != "midi":
        raise LivescoreError(f"a recording is MIDI, so end {name} in .mid; export makes it audio")
    if os.path.lexists(path) and not (may_replace and path.is_file()):
        raise LivescoreError(f"{name} exists; name another file, or at the prompt use :record!")
    whole_path = working_folder() / path
    if not os.access(whole_path.parent, os.W_OK):
        raise LivescoreError(f"cannot write {name}: its folder is missing or read-only")
    return Record(str(whole_path))
