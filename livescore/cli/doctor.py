"""`livescore doctor`: what this machine has, and the one step that mends each lack."""

import os
import platform
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

from livescore import __version__
from livescore.config.configuration import load_configuration
from livescore.config.folders import configuration_file
from livescore.player.process.priority import TIMING_PRIORITY, ask_for_priority
from livescore.player.systems import list_ports, survey
from livescore.player.systems.system import DownError
from livescore.render.speaker import Speaker
from livescore.score.errors import LivescoreError
from livescore.score.source import printable

# What was found, and the step to take if that is a lack.
_Finding = tuple[str, str | None]

_EXTRAS = {"link": ("aalink",), "notation": ("music21", "verovio"), "editor": ("pygls",)}
_TO_GET_AUDIO = (
    "start your sound server (PipeWire, PulseAudio or JACK), or play a synth with --port"
    if sys.platform == "linux"
    else "choose an output device in the system's sound settings"
)


def doctor(arguments: Namespace) -> int:
    """A lack is no failure: livescore runs with any of them."""
    for topic, look in _TOPICS.items():
        heading = topic
        for found, step in look():
            print(f"{heading:14}{printable(found)}", flush=True)
            if step:
                print(f"{'':14}  to mend it: {printable(step)}", flush=True)
            heading = ""
    return 0


def _python() -> Iterator[_Finding]:
    machine = f"{platform.system()} {platform.machine()}"
    yield f"{platform.python_version()} on {machine}, with livescore {__version__}", None


def _midi_systems() -> Iterator[_Finding]:
    """One that is down needs no mending while another is up."""
    findings = survey()
    is_any_up = not all(isinstance(found, DownError) for _, found in findings)
    for system, found in findings:
        if isinstance(found, DownError):
            yield found.lack, None if is_any_up and system != "RtMidi" else found.remedy
        else:
            yield f"{system} is up", None


def _ports() -> Iterator[_Finding]:
    ports = list_ports()
    yield from ((f"output {name}", None) for name in ports.outputs)
    yield from ((f"input  {name}", None) for name in ports.inputs)
    if ports.standing.issuperset(ports.outputs):
        yield "no MIDI device", "plug in a synth or start one; the built-in synth needs neither"


def _audio() -> Iterator[_Finding]:
    try:
        Speaker().close()
    except LivescoreError as error:
        yield f"the built-in synth cannot play: {error}", _TO_GET_AUDIO
    else:
        yield "the built-in synth can play", None


def _priority() -> Iterator[_Finding]:
    # A thread that then ends, so that nothing else keeps the priority.
    with ThreadPoolExecutor() as threads:
        granted_by = threads.submit(ask_for_priority, TIMING_PRIORITY).result()
    if granted_by:
        yield f"real-time, through {granted_by}", None
    elif sys.platform != "linux":
        yield "normal, as the system refused more", "close busy programs while you play"
    else:
        line = f"{os.environ.get('USER', '@audio')} - rtprio 95"
        yield (
            "normal, so notes may be late on a busy machine",
            f"put the line `{line}` in /etc/security/limits.d/audio.conf, and log in again",
        )


def _configuration() -> Iterator[_Finding]:
    path = configuration_file()
    try:
        load_configuration()
    except LivescoreError as error:
        yield str(error).splitlines()[0], "correct that line"
    else:
        yield f"{path}{'' if path.exists() else ' (none yet, and none is needed)'}", None


def _extras() -> Iterator[_Finding]:
    for extra, modules in _EXTRAS.items():
        if all(map(find_spec, modules)):
            yield f"{extra} is installed", None
        else:
            yield f"{extra} is not installed", f'pip install ".[{extra}]" in the livescore folder'


_TOPICS: dict[str, Callable[[], Iterator[_Finding]]] = {
    "Python": _python,
    "MIDI systems": _midi_systems,
    "Ports": _ports,
    "Audio": _audio,
    "Priority": _priority,
    "Configuration": _configuration,
    "Extras": _extras,
}
