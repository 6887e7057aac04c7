"""Finding a running set, and asking things of it. This has to be quick to import."""

import os
from pathlib import Path
from typing import NamedTuple

from livescore.score.errors import LivescoreError
from livescore.score.source import Source, Span
from livescore.stage.control.channel import (
    MAX_ANSWER_BYTES,
    MAX_REQUEST_BYTES,
    Channel,
    Fields,
    addresses,
    connect,
    encoded,
)

PATIENCE_SECONDS = 5


class Answer(NamedTuple):
    text: str = ""
    warnings: str = ""
    error: str = ""


class RunningSet:
    """A call to one set, which has said who it is. One that is suspended is never given an
    entry, as it would play it whenever it woke."""

    def __init__(self, pid: int, channel: Channel) -> None:
        self.pid = pid
        self._channel = channel
        self._sources: dict[int, Source] = {}
        greeting = self._ask({"ask": "who"}, PATIENCE_SECONDS)
        self.folder = Path(greeting["folder"])
        self.files = [Path(name) for name in greeting["files"]]
        self.loops: list[str] = greeting["loops"]

    def __enter__(self) -> "RunningSet":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __str__(self) -> str:
        return f"{self.pid}  in {self.folder}, with {', '.join(self.loops) or 'no loops'}"

    def close(self) -> None:
        self._channel.close()

    def evaluate(self, entry: Source, columns: int = 80) -> Answer:
        """An entry with a path is read in that file's dialect, and includes from beside it."""
        request = {"ask": "evaluate", "columns": columns, **source_fields(entry)}
        if len(encoded(request)) > MAX_REQUEST_BYTES:
            raise too_long()
        try:
            answer = self._ask(request, None)
        except OSError:
            raise LivescoreError("livescore ended before it answered; start it again") from None
        return Answer(*(answer.get(field, "") for field in Answer._fields))

    def sounding(self) -> list[Span]:
        """The tokens that are heard now. Raises OSError once the set has gone."""
        answer = self._ask({"ask": "sounding"}, PATIENCE_SECONDS)
        for number in answer["forget"]:
            del self._sources[number]
        self._sources |= {each["number"]: source_from(each) for each in answer["sources"]}
        return [Span(self._sources[number], start, end) for number, start, end in answer["tokens"]]

    def _ask(self, request: Fields, timeout_seconds: float | None) -> Fields:
        self._channel.send(request)
        return self._channel.receive(MAX_ANSWER_BYTES, timeout_seconds)


def running_set(pid: int | None = None, *, playing: Path | None = None) -> RunningSet:
    """The only one, or that of process `pid`, or the nearest to a file that is being edited."""
    found, silent = _call_all(pid)
    best = _nearest(found, playing) if playing else found
    chosen = best[0] if len(best) == 1 and (playing or not silent) else None
    for each in found:
        if each is not chosen:
            each.close()
    if chosen:
        return chosen
    if found:
        way_out = (
            f"quit the others, or type :watch {playing.name} in the one that you mean"
            if playing
            else f"choose one, as in livescore send --to {found[0].pid} ENTRY"
        )
        rows = [*map(str, found), *(f"{each}  does not answer" for each in silent)]
        raise LivescoreError("\n  ".join([f"several livescores are running; {way_out}", *rows]))
    if silent:
        raise LivescoreError(f"livescore {silent[0]} does not answer; if it is suspended, type fg")
    if pid is not None:
        raise LivescoreError(f"no livescore is running as process {pid}; leave out --to")
    raise LivescoreError("no livescore is running; start one in another terminal with: livescore")


def too_long() -> LivescoreError:
    return LivescoreError(
        f"an entry is limited to {MAX_REQUEST_BYTES >> 20} MiB; "
        "save it, and send :play FILE or :watch FILE"
    )


def source_fields(source: Source) -> Fields:
    path = source.path and os.path.abspath(source.path)  # noqa: PTH100 - links are kept
    return {"name": source.name, "text": source.text, "path": path, "line": source.first_line}


def source_from(fields: Fields) -> Source:
    match {"name": "<send>", "path": None, "line": 1, **fields}:
        case {"name": str(name), "text": str(text), "path": str() | None as path, "line": int(n)}:
            return Source(name, text, Path(path) if path else None, first_line=n)
    raise ConnectionError("that is not an entry")


def _call_all(only: int | None) -> tuple[list[RunningSet], list[int]]:
    """Those that answer, and the process ids of those that are there but do not."""
    found, silent = [], []
    for pid, address in addresses().items():
        if only not in (None, pid):
            continue
        channel = None
        try:
            channel = connect(address, PATIENCE_SECONDS)
            found.append(RunningSet(pid, channel))
        except OSError as error:
            if channel:
                channel.close()
            if isinstance(error, TimeoutError | BlockingIOError):
                silent.append(pid)
    return found, silent


def _nearest(sets: list[RunningSet], file: Path) -> list[RunningSet]:
    """Those that play the file; else those that were started closest above it; else all."""
    real = Path(os.path.realpath(file))

    def nearness(each: RunningSet) -> tuple[bool, int]:
        return real in each.files, len(each.folder.parts) * real.is_relative_to(each.folder)

    best = max(map(nearness, sets), default=None)
    return [each for each in sets if nearness(each) == best]
