"""Regions in { }: what each changes, and what the open ones come to together."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from livescore.dialects.fomus.text.marks import Marks
from livescore.dialects.fomus.text.numbers import tidy
from livescore.dialects.fomus.text.scanner import UnplacedError
from livescore.dialects.fomus.text.settings import NO_SETTINGS, Settings
from livescore.dialects.fomus.text.symbols import as_pitch
from livescore.score.source import Span
from livescore.score.time import Exact

_MOST_MARKS = 100


class Effect(NamedTuple):
    # For each numeric parameter, what it is multiplied by and what is then added.
    scales: Mapping[str, tuple[Exact, Exact]] = {}
    # Voices and marks are first taken out and then put in.
    voices_out: frozenset[int] = frozenset()
    voices_in: frozenset[int] = frozenset()
    marks_out: frozenset[str] = frozenset()
    marks_in: Marks = ()
    settings: Settings = NO_SETTINGS

    def around(self, inner: "Effect") -> "Effect":
        """Numbers pass through the inner region first, and everything else through it last."""
        scales = dict(self.scales)
        for parameter, (factor, offset) in inner.scales.items():
            scales[parameter] = self.stretched(parameter, factor), self.placed(parameter, offset)
        return Effect(
            scales,
            self.voices_out | inner.voices_out,
            (self.voices_in - inner.voices_out) | inner.voices_in,
            self.marks_out | inner.marks_out,
            inner.marked(self.marks_in),
            {**self.settings, **inner.settings},
        )

    @property
    def transposition(self) -> float:
        return as_pitch(self.scales["pitch"][1]) if "pitch" in self.scales else 0

    def placed(self, parameter: str, value: Exact) -> Exact:
        if parameter not in self.scales:
            return value
        factor, offset = self.scales[parameter]
        # Nearly always whole, and then far quicker without fractions.
        whole, rest = divmod(value * factor.numerator, factor.denominator)
        return tidy((value * factor if rest else whole) + offset)

    def stretched(self, parameter: str, step: Exact) -> Exact:
        return tidy(step * self.scales[parameter][0]) if parameter in self.scales else step

    def voiced(self, voices: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted((set(voices) - self.voices_out) | self.voices_in)) or (1,)

    def marked(self, marks: Marks) -> Marks:
        if not marks and len(self.marks_in) <= _MOST_MARKS:
            return self.marks_in
        kept = (mark for mark in marks if mark.name not in self.marks_out)
        marks = tuple(dict.fromkeys((*kept, *self.marks_in)))
        if len(marks) > _MOST_MARKS:
            raise UnplacedError(
                f"more than {_MOST_MARKS} marks on one event; see that no ; is missing"
            )
        return marks


NO_EFFECT = Effect()


class Region(NamedTuple):
    tag: str
    # The change as FOMUS text, and the { or ... after it.
    heading: str
    opening: Span
    is_braced: bool
    own: Effect
    # With that of every region around it.
    whole: Effect = NO_EFFECT


Regions: TypeAlias = tuple[Region, ...]


def effect_of(regions: Regions) -> Effect:
    return regions[-1].whole if regions else NO_EFFECT


def opened(regions: Regions, region: Region) -> Regions:
    return (*regions, region._replace(whole=effect_of(regions).around(region.own)))


def closed(regions: Regions, tag: str) -> Regions | None:
    """Without the latest region of this tag, wherever it lies."""
    for index in reversed(range(len(regions))):
        if regions[index].tag == tag:
            remaining = regions[:index]
            for region in regions[index + 1 :]:
                remaining = opened(remaining, region)
            return remaining
    return None
