"""A set as a file: what `:save` writes and `:load` reads. docs/prompt.md gives the format."""

import os
from collections.abc import Collection
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from livescore.config.configuration import MOST_LATENCY_MS, read_route, read_routes
from livescore.config.folders import working_folder
from livescore.config.toml import Table
from livescore.dialects import dialect_named
from livescore.dialects.context import Block, Context, Mode, Options
from livescore.player.protocol import Mix
from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_BPM, MIN_BPM
from livescore.score.source import Source, Span
from livescore.session import values
from livescore.session.state import CuedEntry, SetState, Song, TypedLoop, WatchedFile

FORMAT_KEY = "livescore_set"
FORMAT_VERSION = 1

_MUSIC_KEYS = ("muted", "soloed", "files", "blocks", "loops", "transforms")
_KEYS = (
    *(FORMAT_KEY, "dialect", "tempo", "meter", "quantize", "swing", "song", "state"),
    *(*_MUSIC_KEYS, "routes", "latencies", "thru", "scenes", "cues"),
)


def set_text(state: SetState, folder: Path) -> bytes:
    """Paths are written from `folder`, so that a set and its files can move together."""
    import tomli_w

    document = {
        FORMAT_KEY: FORMAT_VERSION,
        "dialect": state.dialect,
        "tempo": _tempo_text(state.bpm),
        "meter": state.meter and str(state.meter),
        "quantize": values.quantum_text(state.quantum),
        "swing": values.swing_text(state.swing),
        "song": state.song and str(state.song),
        "state": {name: dialect_named(name).restate(s) for name, s in state.sticky.items()},
        **_music_table(state, folder),
        "routes": {name: _stated(**route._asdict()) for name, route in state.routes.items()},
        "latencies": dict(state.latencies),
        "thru": state.thru and _stated(**state.thru._asdict()),
        "scenes": {name: _music_table(scene, folder) for name, scene in state.scenes.items()},
        "cues": {
            str(number): {"bars": cue.bars, "dialect": cue.dialect, "entry": cue.text.text}
            for number, cue in enumerate(state.cues, 1)
        },
    }
    return tomli_w.dumps(_stated(**document), multiline_strings=True).encode(errors="replace")


def _music_table(state: SetState, folder: Path) -> dict[str, Any]:
    """What a scene and the whole set both have."""
    return _stated(
        muted=sorted(state.mix.muted),
        soloed=sorted(state.mix.soloed),
        files={
            name: _stated(
                path=_relative(file.path, folder),
                dialect=file.dialect,
                stopped=name in state.stopped,
            )
            for name, file in state.files.items()
        },
        blocks={
            name: _code_table(block.dialect, block.body, block.state, None, folder)
            for name, block in state.blocks.items()
        },
        loops={name: _code_table(*loop, folder) for name, loop in state.loops.items()},
        transforms={name: text.text for name, text in state.transforms.items()},
    )


def read_set(source: Source, options: Options) -> SetState:
    if FORMAT_KEY not in source.text:
        raise ScoreError(
            source.span._replace(end=0), "this is not a saved set; try :watch or :play"
        )
    table = Table.parse(source)
    version = table.need(FORMAT_KEY, int)
    if version != FORMAT_VERSION:
        raise ScoreError(table.place(FORMAT_KEY), f"format {version} needs a newer livescore")
    table.allow(_KEYS)
    reader, sticky = _CodeReader(source, options), table.table("state")
    scenes = {}
    for name, scene in table.tables("scenes"):
        scene.allow(_MUSIC_KEYS)
        scenes[name] = _music(scene, reader)
    return _music(table, reader)._replace(
        dialect=table.words("dialect", values.dialect) or SetState().dialect,
        sticky=dict(reader.sticky_entry(name, sticky) for name in sticky),
        bpm=table.words("tempo", _any_tempo),
        meter=table.words("meter", values.meter),
        quantum=table.words("quantize", values.quantum) or SetState().quantum,
        swing=table.words("swing", values.swing) or SetState().swing,
        routes=read_routes(table),
        latencies=_latencies(table.table("latencies")),
        thru=read_route(table.table("thru")) if "thru" in table else None,
        scenes=scenes,
        song=table.words("song", lambda text: _song(text, scenes)),
        cues=tuple(_cue(cue, source) for _, cue in table.tables("cues")),
    )


def _music(table: Table, reader: "_CodeReader") -> SetState:
    files = dict(table.tables("files"))
    loops = {name: reader.loop(name, loop) for name, loop in table.tables("loops")}
    blocks = {name: reader.loop(name, block) for name, block in table.tables("blocks")}
    return SetState(
        blocks={name: Block(name, *code[:3]) for name, code in blocks.items()},
        loops={name: loop for name, loop in loops.items() if name not in files},
        files={name: _file(file, reader.folder) for name, file in files.items()},
        stopped=frozenset(name for name, file in files.items() if file.get("stopped", bool)),
        mix=Mix(*(frozenset(map(str, table.get(key, list) or ())) for key in Mix._fields)),
        transforms=reader.transforms(table.table("transforms")),
    )


def _song(text: Span, scenes: Collection[str]) -> Song:
    words = values.words(text)
    names = [word.text for word in words[::2]]
    if not words or len(words) % 2 or not set(names) <= set(scenes):
        raise ScoreError(text, 'a song is scenes of this set and their bars: "verse 8 chorus 4"')
    return Song(tuple(zip(names, map(values.bars, words[1::2]), strict=True)))


def _cue(table: Table, source: Source) -> CuedEntry:
    table.allow(("bars", "dialect", "entry"))
    return CuedEntry(
        table.words("bars", values.bars) or 1,
        table.words("dialect", values.dialect) or SetState().dialect,
        Source(f"{source.name} [cue]", table.need("entry", str)).span,
    )


def _latencies(table: Table) -> dict[str, float]:
    most = MOST_LATENCY_MS
    return {port: table.within(port, float, -most, most) or 0 for port in table}


class _CodeReader:
    def __init__(self, source: Source, options: Options) -> None:
        self.folder = source.path.parent if source.path else Path()
        self._name = source.name
        self._options = options
        self._loops: dict[object, TypedLoop] = {}

    def loop(self, name: str, table: Table) -> TypedLoop:
        table.allow(("dialect", "code", "state", "tempo", "folder"))
        dialect = table.words("dialect", values.dialect) or SetState().dialect
        beside = self.folder / (table.get("folder", str) or "") / name
        text, bpm = table.need("code", str), table.words("tempo", _any_tempo)
        # A loop that several scenes share is one loop, which plays on from one to the next.
        key = dialect, beside, text, bpm, table.get("state", str)
        if key not in self._loops:
            code = Source(f"{self._name} [{name}]", text, beside).span
            self._loops[key] = TypedLoop(dialect, code, self._sticky(dialect, table, "state"), bpm)
        return self._loops[key]

    def transforms(self, table: Table) -> dict[str, Span]:
        return {
            name: Source(
                f"{self._name} [with {name}]", table.need(name, str), self.folder / name
            ).span
            for name in table
        }

    def sticky_entry(self, key: str, table: Table) -> tuple[str, Any]:
        try:
            dialect = values.dialect_in(key)
        except ScoreError as error:
            raise ScoreError(table.place(key), error.message) from None
        return dialect, self._sticky(dialect, table, key)

    def _sticky(self, name: str, table: Table, key: str) -> Any:
        dialect, text = dialect_named(name), Source("", table.get(key, str) or "").span
        context = Context(Mode.ENTRY, options=self._options, is_preview=True)
        try:
            return dialect.rewind(dialect.step(dialect.initial, text, context)[0])
        except ScoreError as error:
            raise ScoreError(table.place(key), error.message) from None


def _file(table: Table, folder: Path) -> WatchedFile:
    table.allow(("path", "dialect", "stopped"))
    path = Path(_relative(folder / table.need("path", str), Path()))
    return WatchedFile(path, table.words("dialect", values.dialect))


def _code_table(
    dialect: str, code: Span, sticky: Any, bpm: Fraction | None, folder: Path
) -> dict[str, Any]:
    home = _relative(code.source.path.parent if code.source.path else Path(), folder)
    return _stated(
        dialect=dialect,
        state=dialect_named(dialect).restate(sticky),
        tempo=_tempo_text(bpm),
        folder=home != "." and home,
    ) | {"code": code.text}


def _stated(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value}


def _tempo_text(bpm: Fraction | None) -> str | None:
    return values.number_text(bpm.limit_denominator(10**9)) if bpm else None


def _any_tempo(word: Span) -> Fraction:
    """A score may have set a tempo that `:tempo` would not."""
    return values.number(word, "a tempo", float(MIN_BPM) / 2, float(MAX_BPM))


def _relative(path: Path, folder: Path) -> str:
    path, folder = working_folder() / path, working_folder() / folder
    # Windows has no way from one drive to another.
    with suppress(ValueError):
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    return str(path)
