"""One entry's work, held apart from the set until all of it has succeeded."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from copy import copy
from fractions import Fraction
from os.path import realpath, samefile
from pathlib import Path
from typing import Any, NamedTuple

from livescore.config.folders import working_folder
from livescore.dialects import dialect_named
from livescore.dialects.context import Block, Context, Mode, OvertakenError
from livescore.dialects.reading import read_score
from livescore.files import stamp_of
from livescore.player.protocol import Command, Heard, Later, OnBar, Quantum, Status, Withdraw
from livescore.score.endless import UNTURNED
from livescore.score.errors import Remark, ScoreError, UnfinishedError
from livescore.score.events import Track
from livescore.score.meter import COMMON_TIME, Meter
from livescore.score.passes import unrolled
from livescore.score.score import Score
from livescore.score.source import Source, Span
from livescore.score.time import Ticks
from livescore.session.compiled import CompiledSet, Compiling
from livescore.session.history import History, SentAhead, Step
from livescore.session.saved import read_set
from livescore.session.slips import channels_of, typing_slips, unheard_conditions
from livescore.session.state import SCENE_FIELDS, CuedEntry, SetState, TypedLoop, WatchedFile
from livescore.session.takes import Build, Take, build, new_take


class Reply(NamedTuple):
    """What an entry gives back, for the prompt to show or act on."""

    text: str = ""
    # To be drawn as piano rolls, each under its name.
    rolls: tuple[tuple[str, Score], ...] = ()
    # To be placed at the prompt for editing.
    offer: str = ""
    quits: bool = False
    # Already told to the listener; here for a sender that is not listening.
    notices: tuple[str, ...] = ()


class Line(NamedTuple):
    """Music to play once, and the tempo that it gives the clock."""

    take: Take
    bpm: Fraction | None

    @property
    def moves_clock(self) -> bool:
        return bool(self.bpm) or self.take.loop.conducts


class Draft:
    def __init__(
        self,
        compiled: CompiledSet,
        history: History,
        compiling: Compiling,
        status: Status,
        heard: Iterable[Heard] = (),
        now_ns: int = 0,
        knobs: Mapping[int, int] = UNTURNED,
    ) -> None:
        self.compiled = compiled
        self.history = history
        # What `:undo` would go back to.
        self.origin = compiled.state
        self.compiling = compiling
        self.status = status
        self.heard = heard
        self.now_ns = now_ns
        self.knobs = knobs
        self.reply = Reply()
        self.remarks: list[Remark] = []
        self.lines: list[Line] = []
        self.commands: list[Command] = []
        # Run once the entry is known to be good, and never for a preview.
        self.effects: list[Callable[[], None]] = []
        # The fields of the state whose change does not wait for the bar.
        self.at_once: set[str] = set()
        self.ramp: Ticks = 0
        # For a cue or a song's next scene: all of it lands there.
        self.bar: OnBar | None = None
        # The cue that this runs, and the one that it calls off at the last moment.
        self.cue: CuedEntry | None = None
        self.called_off: SentAhead | None = None
        # It changes to another scene, whose loops begin from the top.
        self.is_new_scene = False
        # Like a hush, it leaves no use for the entries that were typed before it.
        self.stops_all = False

    @property
    def state(self) -> SetState:
        return self.compiled.state

    @property
    def clock_bpm(self) -> Fraction | None:
        if self.status.sync == "internal":
            return self.state.bpm
        return Fraction(self.status.bpm).limit_denominator(100)

    @property
    def meter(self) -> Meter:
        return self.state.meter or COMMON_TIME

    @property
    def quantum(self) -> Quantum | OnBar:
        return self.bar or ("bar" if self.is_new_scene else self.state.quantum)

    @property
    def sent_ahead(self) -> SentAhead | None:
        if not (self.cue and self.bar):
            return None
        lines = frozenset(line.take.loop.version for line in self.lines)
        held = tuple(Later(self.bar, command) for command in self.commands)
        return SentAhead(self.cue, self.bar, Withdraw(lines, held))

    def trial(self) -> "Draft":
        """One to try an entry on, and throw away."""
        return Draft(self.compiled, self.history, self.compiling, self.status, self.heard)

    def attempt(self, edit: Callable[[], None]) -> ScoreError | None:
        """Make all of an edit, or else none of it and return its error."""
        before = {name: copy(v) if type(v) in (list, set) else v for name, v in vars(self).items()}
        try:
            edit()
        except ScoreError as error:
            vars(self).update(before)
            return error
        return None

    def update(self, **fields: Any) -> None:
        self.compiled = self.compiled.with_state(**fields)

    def travel(self, history: History, state: SetState) -> None:
        """Undo or redo. A wrong tempo may have made the bar long, so that does not wait."""
        self.at_once.add("bpm")
        brings_a_song = state.song is not self.state.song
        self.history = history
        self.compiled = self.compiled._replace(state=state)
        if brings_a_song:
            self.begin_song()
        self.origin = self.state

    def go(self, name: str) -> None:
        """Files watched since then are stopped. Later blocks stay, unless they hide a file's."""
        state = self.state
        scene, hidden = state.scenes[name], self.compiled.with_state(blocks={}).blocks
        blocks = {key: block for key, block in state.blocks.items() if key not in hidden}
        files = {key: file for key, file in state.files.items() if key not in scene.loops}
        files |= {key: file for key, file in scene.files.items() if key not in scene.stopped}
        self.update(**{field: getattr(scene, field) for field in SCENE_FIELDS})
        self.update(
            blocks={**blocks, **scene.blocks},
            files=files,
            stopped=frozenset(files.keys() - (scene.files.keys() - scene.stopped)),
        )
        self.at_once.discard("mix")
        self.is_new_scene = True

    def begin_song(self) -> None:
        if song := self.state.song:
            self.go(song.steps[0][0])

    def load(self, source: Source) -> None:
        """What the saved set does not say of the rig stays as it is."""
        old, loaded = self.state, read_set(source, self.compiling.options)
        self.update(**loaded._asdict())
        self.update(
            routes={**self.compiled.configured_routes, **loaded.routes},
            latencies={**old.latencies, **loaded.latencies},
            port=old.port,
            thru=loaded.thru or old.thru,
            nudge_ms=old.nudge_ms,
        )
        self.begin_song()

    def give_way_to(self, later: Step) -> None:
        """An entry that was typed after this one, but ran before it, has the last word."""
        self.compiled = self.compiled._replace(state=later.imposed_on(self.state))
        if later.after.bpm is not later.before.bpm:
            self.lines = [line._replace(bpm=None) for line in self.lines]
        self.settle()

    def update_at_once(self, **fields: Any) -> None:
        self.update(**fields)
        self.at_once.update(fields)

    def say(self, text: str) -> None:
        self.reply = self.reply._replace(text=f"{self.reply.text}\n{text}".lstrip("\n"))

    def settle(self) -> None:
        self.compiled = self.compiled.settled(self.compiling)

    def play(self, music: Span) -> None:
        name, context = self.state.dialect, self.context(Mode.ENTRY)
        sticky, score = dialect_named(name).step(self.state.current_sticky, music, context)
        self.update(sticky={**self.state.sticky, name: sticky})
        if context.defined:
            self.update(blocks={**self.state.blocks, **context.defined})
        self.remarks += (*typing_slips(name, music), *unheard_conditions(score, plays_once=True))
        # Each line throws its own dice, but the same lines under one seed throw the same.
        seed = self.compiling.seed + len(self.history.done)
        stated = score.meters
        if score.is_endless and not stated:
            score = score._replace(meters=(self.meter,))
        score = unrolled(score.from_zero(), seed=seed, knobs=self.knobs)
        score = score if stated else score._replace(meters=())
        self.remarks += score.remarks
        if score.meters:
            self.update(meter=score.meters[-1]._replace(start=0))
        if score.end or not score.is_silent:
            self._play_once(score, music, moves_clock=True)
        elif score.tempos:
            self.update_at_once(bpm=score.tempos[-1].bpm)
        for loop, code in context.loops.items():
            if code:
                self.loop(loop, code)
            else:
                self.stop({loop})

    def stop(self, names: set[str]) -> None:
        state = self.state
        if names & state.loops.keys():
            self.update(
                loops={name: loop for name, loop in state.loops.items() if name not in names}
            )
        if files := (names & state.files.keys()) - state.stopped:
            self.update(stopped=state.stopped | files)

    def play_file(self, source: Source) -> None:
        score = read_score(source, self.context(Mode.FILE), self.state.dialect)
        score = unrolled(score, seed=self.compiling.seed, knobs=self.knobs)
        self.remarks += score.remarks
        self.play_score(score, source.span)

    def play_score(self, score: Score, text: Span) -> None:
        """Once through: with its own tempi if it is the first thing played, else on the clock's."""
        is_first = not self.state.bpm
        self._play_once(score if is_first else score.at_steady_tempo(), text, moves_clock=is_first)

    def loop(self, name: str, code: Span) -> None:
        state = self.state
        if name in state.files:
            raise ScoreError(code, f"{name} is a watched file; choose another name")
        old, before = state.loops.get(name), self.compiled.takes.get(name)
        recipe = TypedLoop(state.dialect, code, state.current_sticky, self.clock_bpm)
        self.set_loop(name, recipe)
        if old and before and old.dialect == recipe.dialect and old.sticky != recipe.sticky:
            self._say_if_moved(name, old._replace(code=code), before)

    def set_loop(self, name: str, recipe: TypedLoop) -> None:
        state, code = self.state, recipe.code
        built = build(name, recipe, self.compiled.surroundings(name, self.compiling), {})
        if built.error:
            raise built.error
        stated = built.working and built.working.take.score.stated_bpm
        if stated and recipe.bpm not in (None, stated):
            advice = f"a loop follows the clock; :tempo {float(stated):g} moves that"
            self.remarks.append(Remark(code, advice, is_warning=False))
        self.compiled = self.compiled.with_build(name, built)
        self.remarks += typing_slips(recipe.dialect, code)
        self.update(loops={**state.loops, name: recipe})

    def _say_if_moved(self, name: str, as_edited: TypedLoop, before: Take) -> None:
        """If it is the sticky state, and not the new text, that sends it to another synth."""
        old, new = _whereabouts(before), _whereabouts(self.compiled.takes[name])
        if old and new and old != new:
            around = self.compiled.surroundings(name, self.compiling._replace(is_preview=True))
            edited = build(name, as_edited, around, {}).working
            if edited and _whereabouts(edited.take) != new:
                moves = f"the sticky state moves {name} from {old} to {new}"
                advice = f"to keep it there, :undo and use :edit {name}"
                self.remarks.append(Remark(as_edited.code, f"{moves}; {advice}", is_warning=False))

    def define(self, name: str, code: Span) -> None:
        dialect, sticky = dialect_named(self.state.dialect), self.state.current_sticky
        self.update(blocks={**self.state.blocks, name: Block(name, dialect.name, code, sticky)})
        self.remarks += typing_slips(dialect.name, code)
        context = self.context(Mode.LOOP)
        try:
            dialect.step(dialect.rewind(sticky), code, context)
        except ScoreError as error:
            # Blocks are late-bound, so one may use another that is still to come.
            is_waiting = not all(map(context.find_block, list(context.used)))
            if isinstance(error, UnfinishedError) or not is_waiting:
                raise

    def watch(self, path: Path, dialect: str | None = None) -> str:
        """Returns the loop's name. A file that is broken or missing is waited on."""
        if name := self.name_of_file(path):
            self.update(stopped=self.state.stopped - {name})
            return name
        name, recipe = self._free_name(path), WatchedFile(path, dialect)
        self.update(files={**self.state.files, name: recipe})
        self.compiled = self.compiled.with_new_text(name, self._first_build(name, recipe))
        return name

    def name_of_file(self, path: Path) -> str | None:
        files = self.state.files.items()
        return next((name for name, file in files if _is_same_file(file.path, path)), None)

    def _first_build(self, name: str, file: WatchedFile) -> Build:
        """The watcher does not know of the file yet, so it is here that a newer save overtakes."""
        stamp, is_abandoned = stamp_of(file.path), self.compiling.is_overtaken
        compiling = self.compiling._replace(
            is_overtaken=lambda: is_abandoned() or stamp_of(file.path) != stamp
        )
        while True:
            try:
                return build(name, file, self.compiled.surroundings(name, compiling), {})
            except OvertakenError:
                if is_abandoned():
                    raise
                stamp = stamp_of(file.path)

    def _free_name(self, path: Path) -> str:
        taken = {*self.state.files, *self.state.loops}
        names = (path.stem, path.name, *(f"{path.stem}{n}" for n in range(2, len(taken) + 3)))
        words = (re.sub(r"\s+", "-", name) or "file" for name in names)
        return next(word for word in words if word not in taken)

    def _play_once(self, score: Score, text: Span, *, moves_clock: bool) -> None:
        bpm = score.stated_bpm if self.state.bpm and moves_clock else None
        if not self.state.bpm:
            bpm = score.opening_bpm
        has_changes = score.meters or any(tempo.start for tempo in score.tempos)
        conducts = moves_clock and (bool(has_changes) or score.clock_from is not None)
        self.lines.append(Line(new_take(score, text, None, conducts=conducts), bpm))
        if last_bpm := score.tempos[-1].bpm if conducts and score.tempos else bpm:
            self.update(bpm=last_bpm)

    def instrument_at_the_prompt(self) -> Source | None:
        """The one that the sticky state names, or else that of the port it would play to."""
        nothing, context = Source("", "").span, self.context()
        _, score = dialect_named(self.state.dialect).step(
            self.state.current_sticky, nothing, context
        )
        track = next(iter(score.tracks), Track())
        return track.instrument or context.port_instrument(track.name, track.port, nothing)

    def context(self, mode: Mode = Mode.LOOP) -> Context:
        return Context(
            mode,
            options=self.compiling.options,
            bpm=None if mode is Mode.FILE else self.clock_bpm,
            blocks=self.compiled.blocks,
            is_preview=self.compiling.is_preview,
            is_overtaken=self.compiling.is_overtaken,
            instrument_for=self.compiled.wiring.instrument_for,
            meter=None if mode is Mode.FILE else self.meter,
        )


def _whereabouts(take: Take) -> str:
    channels = ", ".join(map(str, channels_of(take.score)))
    ports = ", ".join(sorted({track.port for track in take.score.tracks if track.port}))
    return channels and f"channel {channels}" + (ports and f" of {ports}")


def _is_same_file(one: Path, other: Path) -> bool:
    """Whatever their case, where the system ignores it, and whether or not they exist."""
    with suppress(OSError, ValueError):
        return samefile(one, other)  # noqa: PTH121
    with suppress(ValueError):
        return realpath(working_folder() / one) == realpath(working_folder() / other)
    return False
