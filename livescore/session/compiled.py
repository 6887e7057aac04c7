"""A state together with its compiled loops, and how the two are kept in step."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from livescore.config.configuration import Configuration
from livescore.config.wiring import Wiring
from livescore.dialects.context import Block, Options, never
from livescore.player.ports.names import matches, unaliased
from livescore.player.protocol import BUILTIN_PORT, SCREEN_PORT, Route, Status, track_names
from livescore.score.errors import ScoreError
from livescore.score.meter import Meter
from livescore.score.score import Score
from livescore.score.source import Source
from livescore.session.state import SetState
from livescore.session.takes import (
    Build,
    Recipe,
    Surroundings,
    Take,
    WorkingBuild,
    build,
    contents_of,
    rebuild,
    track_labels,
)

if TYPE_CHECKING:
    from livescore.instruments import InstrumentDefinition

# Files may use each other's blocks, so one change can take a few rounds to reach them all.
_MOST_ROUNDS = 4
# A tempo below this that is deleted from its file was a slip, and does not stay on the clock.
_SLOWEST_MEANT_BPM = 30


class Compiling(NamedTuple):
    """What stays the same for every loop that one entry or one save compiles."""

    options: Options
    seed: int
    is_overtaken: Callable[[], bool] = never
    is_preview: bool = False


class CompiledSet(NamedTuple):
    state: SetState = SetState()
    builds: Mapping[str, Build] = MappingProxyType({})
    # They belong to the rig, so a set that is loaded does not take them away.
    configured_routes: Mapping[str, Route] = MappingProxyType({})
    configuration: Configuration = Configuration()
    # The player's default port, and those that are plugged in, when the set last changed.
    default_port: str | None = None
    present_ports: tuple[str, ...] = ()
    # When each `:tap` of the last run of them came.
    taps_ns: tuple[int, ...] = ()
    # While this is the state's very tempo, the clock may still be on its way there.
    ramp_target: Fraction | None = None

    @property
    def takes(self) -> dict[str, Take]:
        """What should be playing."""
        return {
            name: built.working.take
            for name, built in self.builds.items()
            if built.working and name not in self.state.stopped
        }

    @property
    def is_looping(self) -> bool:
        """A file that is waited on counts."""
        return bool(self.builds.keys() - self.state.stopped)

    @property
    def errors(self) -> dict[str, ScoreError]:
        return {name: built.error for name, built in self.builds.items() if built.error}

    @property
    def knobs(self) -> set[int]:
        """The controllers that the patterns read."""
        tracks = (track for take in self.takes.values() for track in take.score.tracks)
        return {knob for track in tracks if track.pattern for knob in track.pattern.knobs}

    @property
    def paths(self) -> set[Path]:
        return {path for built in self.builds.values() for path in built.files}

    @property
    def blocks(self) -> dict[str, Block]:
        """Those visible at the prompt."""
        return {**self._file_blocks(), **self.state.blocks}

    @property
    def wiring(self) -> Wiring:
        """A `:port` counts before the player has answered it, unless it fits no one port."""
        wiring, present = self.configuration.wiring, self.present_ports
        asked = self.state.port and self.state.port.port
        if not (asked and len(matches(unaliased(asked, wiring.aliases), present)) == 1):
            asked = self.default_port or wiring.default_port
        return wiring._replace(routes=self.state.routes, default_port=asked, present=present)

    def instrument_of(self, name: str) -> "InstrumentDefinition":
        """Of a loop or a track. For any other name, that of the default port."""
        from livescore.dialects.controls import instrument_in

        file = next((file for _, file in self.instrument_files(name)), None)
        return instrument_in(file or _source_at(self.wiring.instrument_for(name, None)))

    def instrument_files(self, name: str) -> Iterator[tuple[str, Source | None]]:
        """For each track that answers to the name, with its label."""
        wiring = self.wiring
        for loop, built in self.builds.items():
            tracks = built.working.take.score.tracks if built.working else ()
            for label, track in zip(track_labels(built.working), tracks, strict=True):
                if name in track_names(loop, label):
                    path = wiring.instrument_for(track.name, track.port, loop=loop)
                    yield label, track.instrument or _source_at(path)

    def mix_names(self) -> list[str]:
        """Every name that can be muted, soloed or routed."""
        names = dict.fromkeys(self.builds)
        for loop, built in self.builds.items():
            for label in track_labels(built.working):
                names.update(dict.fromkeys(track_names(loop, label)))
        return list(names)

    def surroundings(self, name: str, compiling: Compiling) -> Surroundings:
        state, instrument_for = self.state, partial(self.wiring.instrument_for, loop=name)
        if name not in state.files:
            return Surroundings(
                self.blocks, {}, state.transforms, instrument_for, False, *compiling
            )
        # The first file conducts, but not while it has never been good: its name may be a slip.
        able = (
            n
            for n in self.state.files
            if n == name or (n in self.builds and self.builds[n].working)
        )
        conducts = name == next(able)
        return Surroundings(
            self._file_blocks(but=name),
            state.blocks,
            state.transforms,
            instrument_for,
            conducts,
            *compiling,
        )

    def among(self, status: Status) -> "CompiledSet":
        """With the ports as the player has them now."""
        default = next((port.name for port in status.ports), None)
        present = (*status.available_ports, BUILTIN_PORT, SCREEN_PORT)
        if (default, present) == (self.default_port, self.present_ports):
            return self
        return self._replace(default_port=default, present_ports=present)

    def with_build(self, name: str, built: Build) -> "CompiledSet":
        return self._replace(builds={**self.builds, name: built})

    def with_state(self, **fields: Any) -> "CompiledSet":
        return self._replace(state=self.state._replace(**fields))

    def with_new_text(self, name: str, built: Build) -> "CompiledSet":
        """Take in a file that is new or saved, with the blocks and the opening that it changed."""
        compiled, state = self.with_build(name, built), self.state
        if built.error or not built.working or name not in state.files:
            return compiled
        working, before = built.working, self.builds[name].working if name in self.builds else None
        edited = {
            block.name
            for block in working.blocks.values()
            if not (before and _text_of(before.blocks.get(block.name)) == block.body.text)
        }
        if edited & state.blocks.keys():
            kept = {key: block for key, block in state.blocks.items() if key not in edited}
            compiled = compiled.with_state(blocks=kept)
        if built.conducts:
            (old_bpm, old_meter), (bpm, meter) = _opening(before), _opening(working)
            if not bpm and old_bpm and old_bpm == state.bpm and old_bpm < _SLOWEST_MEANT_BPM:
                bpm = working.take.score.opening_bpm
            compiled = compiled.with_state(bpm=bpm) if bpm and bpm != old_bpm else compiled
            compiled = compiled.with_state(meter=meter) if meter != old_meter else compiled
        return compiled

    def settled(self, compiling: Compiling) -> "CompiledSet":
        """With every loop compiled against the blocks as they now stand."""
        recipes: dict[str, Recipe] = {**self.state.files, **self.state.loops}
        compiled = self._replace(builds={n: b for n, b in self.builds.items() if n in recipes})
        for _ in range(_MOST_ROUNDS):
            before = compiled
            for name, recipe in recipes.items():
                compiled = compiled._with_fresh(name, recipe, compiling)
            if compiled is before:
                break
        return compiled._replace(builds={name: compiled.builds[name] for name in recipes})

    def with_clock_started(self, score: Score) -> "CompiledSet":
        if self.state.bpm:
            return self
        meter = self.state.meter or _opening_meter(score)
        return self.with_state(bpm=score.opening_bpm, meter=meter)

    def without_solos_of_the_gone(self, before: "CompiledSet") -> "CompiledSet":
        """A solo on a loop that has ended would silence the rest for no reason to be seen."""
        mix = self.state.mix
        gone = mix.soloed and mix.soloed & (set(before.mix_names()) - set(self.mix_names()))
        return self.with_state(mix=mix._replace(soloed=mix.soloed - gone)) if gone else self

    def _with_fresh(self, name: str, recipe: Recipe, compiling: Compiling) -> "CompiledSet":
        old, around = self.builds.get(name), self.surroundings(name, compiling)
        if not old or old.recipe != recipe:
            fallback = old.working if old else None
            return self.with_build(name, build(name, recipe, around, {}, fallback))
        return self.with_build(name, rebuild(name, old, around)) if old.is_stale(around) else self

    def _file_blocks(self, but: str | None = None) -> dict[str, Block]:
        builds = (self.builds[n].working for n in self.state.files if n != but and n in self.builds)
        return {
            name: block for working in builds if working for name, block in working.blocks.items()
        }


def _source_at(path: Path | None) -> Source | None:
    contents = path and contents_of(path)
    return contents if isinstance(contents, Source) else None


def _opening(working: WorkingBuild | None) -> tuple[Fraction | None, Meter | None]:
    return (
        (working.take.score.stated_bpm, _opening_meter(working.take.score))
        if working
        else (None, None)
    )


def _opening_meter(score: Score) -> Meter | None:
    return next((meter for meter in score.meters[:1] if not meter.start), None)


def _text_of(block: Block | None) -> str | None:
    return block.body.text if block else None
