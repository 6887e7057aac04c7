"""A state together with its compiled loops, and how the two are kept in step."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from livescore.dialects.context import Block, Options
from livescore.player.pattern import track_label
from livescore.player.protocol import Mix, lane_names
from livescore.score.errors import ScoreError
from livescore.score.score import Score
from livescore.session.state import SetState
from livescore.session.takes import Build, Good, Recipe, Surroundings, Take, build, rebuild

# Files may use each other's blocks, so one change can take a few rounds to reach them all.
_MOST_ROUNDS = 4


class Compiling(NamedTuple):
    """What stays the same for every loop that one entry or one save compiles."""

    options: Options
    seed: int
    is_overtaken: Callable[[], bool] = lambda: False
    is_preview: bool = False


class Lineup(NamedTuple):
    state: SetState = SetState()
    builds: Mapping[str, Build] = MappingProxyType({})

    @property
    def takes(self) -> dict[str, Take]:
        """What should be playing."""
        return {
            name: built.good.take
            for name, built in self.builds.items()
            if built.good and name not in self.state.stopped
        }

    @property
    def is_looping(self) -> bool:
        """A file that is waited on counts."""
        return bool(self.builds.keys() - self.state.stopped)

    @property
    def errors(self) -> dict[str, ScoreError]:
        return {name: built.error for name, built in self.builds.items() if built.error}

    @property
    def paths(self) -> set[Path]:
        return {path for built in self.builds.values() for path in built.files}

    @property
    def blocks(self) -> dict[str, Block]:
        """Those visible at the prompt."""
        return {**self._file_blocks(), **self.state.blocks}

    def mix_names(self) -> list[str]:
        """Every name that can be muted, soloed or routed. A track's bare number is not one."""
        names = dict.fromkeys(self.builds)
        for loop, built in self.builds.items():
            for label in _track_labels(built.good):
                names.update(dict.fromkeys(n for n in lane_names(loop, label) if not n.isdigit()))
        return list(names)

    def surroundings(self, name: str, compiling: Compiling) -> Surroundings:
        if name not in self.state.files:
            return Surroundings(self.blocks, {}, False, *compiling)
        conducts = name == self.state.conductor
        return Surroundings(self._file_blocks(but=name), self.state.blocks, conducts, *compiling)

    def with_build(self, name: str, built: Build) -> "Lineup":
        return self._replace(builds={**self.builds, name: built})

    def with_new_text(self, name: str, built: Build) -> "Lineup":
        """Take in a file that is new or saved, with the tempo and the blocks that it changed."""
        lineup, state = self.with_build(name, built), self.state
        if built.error or not built.good or name not in state.files:
            return lineup
        before = self.builds[name].good if name in self.builds else None
        edited = {
            block.name
            for block in built.good.blocks.values()
            if not (before and _text_of(before.blocks.get(block.name)) == block.body.text)
        }
        if edited & state.blocks.keys():
            state = state._replace(
                blocks={n: b for n, b in state.blocks.items() if n not in edited}
            )
        bpm = built.good.take.score.stated_bpm
        if built.conducts and bpm and not (before and before.take.score.stated_bpm == bpm):
            state = state._replace(bpm=bpm)
        if name in state.stopped:
            state = state._replace(stopped=state.stopped - {name})
        return lineup._replace(state=state)

    def settled(self, compiling: Compiling) -> "Lineup":
        """With every loop compiled against the blocks as they now stand."""
        recipes: dict[str, Recipe] = {**self.state.files, **self.state.loops}
        lineup = self._replace(builds={n: b for n, b in self.builds.items() if n in recipes})
        for _ in range(_MOST_ROUNDS):
            before = lineup
            for name, recipe in recipes.items():
                lineup = lineup._with_fresh(name, recipe, compiling)
            if lineup is before:
                break
        return lineup._replace(builds={name: lineup.builds[name] for name in recipes})

    def with_clock_started(self, score: Score) -> "Lineup":
        if self.state.bpm:
            return self
        meter = self.state.meter or (score.meters[0]._replace(start=0) if score.meters else None)
        return self._replace(state=self.state._replace(bpm=score.opening_bpm, meter=meter))

    def without_mixing_of_the_gone(self, before: "Lineup") -> "Lineup":
        """A solo on a loop that has ended would silence the rest for no reason to be seen."""
        mix = self.state.mix
        if mix == Mix():
            return self
        gone = set(before.mix_names()) - set(self.mix_names())
        kept = Mix(mix.muted - gone, mix.soloed - gone)
        return self if kept == mix else self._replace(state=self.state._replace(mix=kept))

    def _with_fresh(self, name: str, recipe: Recipe, compiling: Compiling) -> "Lineup":
        old, around = self.builds.get(name), self.surroundings(name, compiling)
        if not old or old.recipe != recipe:
            fallback = old.good if old else None
            return self.with_build(name, build(name, recipe, around, {}, fallback))
        return self.with_build(name, rebuild(name, old, around)) if old.is_stale(around) else self

    def _file_blocks(self, but: str | None = None) -> dict[str, Block]:
        goods = (self.builds[n].good for n in self.state.files if n != but and n in self.builds)
        return {name: block for good in goods if good for name, block in good.blocks.items()}


def _text_of(block: Block | None) -> str | None:
    return block.body.text if block else None


def _track_labels(good: Good | None) -> Iterator[str]:
    if good:
        score = good.take.score
        yield from (track_label(score, track) for track in range(len(score.tracks)))
