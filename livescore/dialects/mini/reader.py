"""Runs mini's lines in order: settings, blocks and tracks."""

import re

from livescore.dialects.builder import ScoreBuilder, check_tempo, checked_meter, exact_number
from livescore.dialects.context import Block, Context, Mode
from livescore.dialects.mini import parser
from livescore.dialects.mini.maker import Maker
from livescore.dialects.mini.sources import Library
from livescore.dialects.mini.state import DIALECT_NAME, State, rewound
from livescore.dialects.mini.tree import ChainLine, SettingLine
from livescore.dialects.transforms import try_first_bar
from livescore.patterns.pattern import silence
from livescore.patterns.track import Overlay, PatternTrack
from livescore.score.errors import Remark, ScoreError
from livescore.score.events import Track, salt_of
from livescore.score.limits import MAX_TRACKS
from livescore.score.meter import COMMON_TIME
from livescore.score.score import Score
from livescore.score.source import Span

MAX_BARS = 100_000
_BARS_IN_A_FILE = 4
_FORMS = {
    "tempo": (r"([0-9]+(?:\.[0-9]+)?)", "tempo 124"),
    "meter": (r"([0-9]{1,9}) */ *([0-9]{1,9})", "meter 7/8"),
    "bars": (r"([0-9]{1,9})", "bars 8"),
}


def step(state: State, text: Span, context: Context) -> tuple[State, Score]:
    return Reader(state, text, context).read()


def overlay(text: Span, context: Context, salt: int, track: Track) -> tuple[Overlay, list[Remark]]:
    """Transforms with no source, to be laid over `track`."""
    maker = Maker(Library(text, context), salt, track)
    return maker.overlay(parser.transforms_in(text)), maker.remarks


class Reader:
    """Serves one step."""

    def __init__(self, state: State, text: Span, context: Context) -> None:
        self._state = rewound(state) if context.is_typed else state
        self._text = text
        self._context = context
        self._library = Library(text, context)
        self._builder = ScoreBuilder(text, context.bpm_in_force(state.bpm))
        self._tracks: dict[str | int, Track] = {}

    def read(self) -> tuple[State, Score]:
        lines = list(parser.lines_in(self._text))
        # A setting holds for the whole text, wherever it stands.
        settings = [line for line in lines if isinstance(line, SettingLine)]
        for setting in settings:
            self._set(setting)
        stated = {setting.name for setting in settings}
        if "tempo" in stated:
            self._builder.set_tempo(0, self._state.bpm, self._text)
        is_on_the_clock = self._context.mode is Mode.ENTRY
        if "meter" in stated or not (is_on_the_clock or self._state.meter == COMMON_TIME):
            self._builder.meters.append(self._state.meter)
        for line in lines:
            if isinstance(line, ChainLine):
                self._run(line)
        self._builder.tracks.update(enumerate(self._tracks.values()))
        bars = self._bars()
        meter = self._state.meter
        if is_on_the_clock and "meter" not in stated:
            meter = self._context.meter or meter
        score = self._builder.build(bars * meter.bar)._replace(always_metered=True)
        work = try_first_bar(score, range(len(self._tracks)), self._text)
        # Another dialect will want all of a block's bars at once.
        self._context.spend(work * (bars if self._context.is_typed else 1), self._text)
        return self._state, score

    def _bars(self) -> int:
        if self._context.mode is Mode.ENTRY:
            return int(bool(self._tracks))
        return self._state.bars or (1 if self._context.is_typed else _BARS_IN_A_FILE)

    def _set(self, line: SettingLine) -> None:
        form, example = _FORMS[line.name]
        at = line.value if line.value.text else line.span
        if not (found := re.fullmatch(form, line.value.text)):
            raise ScoreError(at, f"{line.name} has a line of its own, as in {example}")
        if line.name == "tempo":
            self._state = self._state._replace(bpm=exact_number(found[1], at))
            check_tempo(self._state.bpm, at)
        elif line.name == "meter":
            meter = checked_meter(0, int(found[1]), int(found[2]), at)
            self._state = self._state._replace(meter=meter)
        elif 1 <= int(found[1]) <= MAX_BARS:
            self._state = self._state._replace(bars=int(found[1]))
        else:
            raise ScoreError(at, f"a pass has from 1 to {MAX_BARS:,} bars; a loop runs on anyway")

    def _run(self, line: ChainLine) -> None:
        name, state = line.name.text if line.name else "", self._state
        if line.is_definition:
            self._context.define(Block(name, DIALECT_NAME, line.chain.span, rewound(state)))
        elif name.startswith("_"):
            if self._context.mode is Mode.ENTRY:
                self._context.loops[name[1:]] = None
        elif name and self._context.mode is Mode.ENTRY:
            self._context.loops[name] = line.chain.span
        elif line.name:
            if name in self._tracks:
                self._builder.remark(line.name, f"this replaces the {name} above; rename one")
            self._add(name, line, salt_of(name))
        else:
            self._state = state._replace(nameless=state.nameless + 1)
            # A loop throws the dice that a track of its name would in a file.
            self._add(state.nameless, line, state.nameless + salt_of(self._context.loop_name))

    def _add(self, key: str | int, line: ChainLine, salt: int) -> None:
        if len(self._tracks) == MAX_TRACKS:
            raise ScoreError(line.chain.span, f"more than {MAX_TRACKS} tracks; let some share one")
        name = line.name.text if line.name else ""
        maker = Maker(self._library, salt, Track(name))
        made = maker.overlay(line.chain)
        for remark in maker.remarks:
            self._builder.remark(remark.span, remark.message, is_warning=remark.is_warning)
        pattern = PatternTrack(silence).under(made)
        self._tracks[key] = Track(name, made.port, None, pattern, made.instrument)
