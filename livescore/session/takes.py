"""From a loop's text to something the player can take, and knowing when to do it again."""

from collections.abc import Callable, Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import NamedTuple, TypeAlias

from livescore.dialects import dialect_named
from livescore.dialects.context import Block, Context, InstrumentFor, Mode, Options
from livescore.dialects.midi.chunks import is_cut_short
from livescore.dialects.reading import read_score
from livescore.files import UnreadableError, read_source
from livescore.player.encoding import encode, track_label
from livescore.player.protocol import Loop, track_names
from livescore.score.errors import ScoreError
from livescore.score.events import salt_of
from livescore.score.score import Score
from livescore.score.source import Source, Span
from livescore.score.time import Ticks
from livescore.session.slips import unheard_conditions
from livescore.session.state import TypedLoop, WatchedFile

Recipe: TypeAlias = TypedLoop | WatchedFile
# A file's text, or the reason why it has none.
Contents: TypeAlias = Source | str

ALL_TRACKS = "all"

_versions = count(1)


class Take(NamedTuple):
    """One version of a loop or a line: what the player gets, and what the views draw."""

    loop: Loop
    score: Score
    text: Span


class Surroundings(NamedTuple):
    """All that bears on a loop besides its own text."""

    blocks: Mapping[str, Block]
    overrides: Mapping[str, Block]
    transforms: Mapping[str, Span]
    instrument_for: InstrumentFor
    conducts: bool
    options: Options
    seed: int
    is_overtaken: Callable[[], bool]
    is_preview: bool = False

    def meaning_of(self, name: str) -> object:
        block = self.overrides.get(name) or self.blocks.get(name)
        return block and (name in self.overrides, block.dialect, block.body.text, block.state)


class WorkingBuild(NamedTuple):
    """The last attempt that worked."""

    take: Take
    blocks: Mapping[str, Block]
    uses: set[str]
    files: Mapping[Path, Contents]


class Build(NamedTuple):
    """The latest attempt at a loop, and all that went into it."""

    recipe: Recipe
    working: WorkingBuild | None
    error: ScoreError | None
    files: Mapping[Path, Contents]
    meanings: Mapping[str, object]
    conducts: bool
    # What `:with` had for each name that the loop and its tracks answer to.
    transforms: Mapping[str, Span | None]
    # The rig's instrument file for each track and port that the text asked about.
    instruments: Mapping[tuple[str, str | None], Path | None]

    def is_stale(self, around: Surroundings) -> bool:
        if any(around.instrument_for(*asked) != file for asked, file in self.instruments.items()):
            return True
        if any(around.transforms.get(name) != text for name, text in self.transforms.items()):
            return True
        return self.conducts != around.conducts or any(
            around.meaning_of(name) != meaning for name, meaning in self.meanings.items()
        )


def new_take(
    score: Score, text: Span, length: Ticks | None, seed: int = 0, *, conducts: bool
) -> Take:
    """With no `length` it plays once."""
    encoded = encode(score, score.end if length is None else length, repeats=length is not None)
    return Take(Loop(next(_versions), encoded, seed, conducts), score, text)


def contents_of(path: Path) -> Contents:
    try:
        return read_source(path)
    except UnreadableError as error:
        return error.reason


def same_contents(one: Contents, other: Contents) -> bool:
    if isinstance(one, str) or isinstance(other, str):
        return one == other
    return (one.text, one.data) == (other.text, other.data)


def build(
    name: str,
    recipe: Recipe,
    around: Surroundings,
    known: Mapping[Path, Contents],
    fallback: WorkingBuild | None = None,
) -> Build:
    """Files that are not `known` are read from disk. If it fails, `fallback` plays on."""
    files: dict[Path, Contents] = {}
    instruments: dict[tuple[str, str | None], Path | None] = {}

    def instrument_for(track: str, port: str | None) -> Path | None:
        if (track, port) not in instruments:
            instruments[track, port] = around.instrument_for(track, port)
        return instruments[track, port]

    def read(path: Path) -> Source:
        contents = files[path] = known.get(path) or contents_of(path)
        if isinstance(contents, str):
            raise UnreadableError(str(path), contents)
        # An editor empties a file before it writes it, so empty is not taken to mean silence.
        before = fallback.files.get(path) if fallback else None
        if _has_text(before) and not _has_text(contents):
            raise UnreadableError(str(path), f"it is empty; give it music, or :stop {name}")
        if isinstance(before, Source) and is_cut_short(contents) and not is_cut_short(before):
            raise UnreadableError(str(path), "it is cut short; let it finish, or save it again")
        return contents

    context = Context(
        Mode.LOOP if isinstance(recipe, TypedLoop) else Mode.FILE,
        options=around.options,
        bpm=recipe.bpm if isinstance(recipe, TypedLoop) else None,
        blocks=around.blocks,
        overrides=around.overrides,
        read=read,
        is_preview=around.is_preview,
        is_overtaken=around.is_overtaken,
        instrument_for=instrument_for,
        loop_name=name if isinstance(recipe, TypedLoop) else "",
    )
    working, error = fallback, None
    labels = list(track_labels(fallback))
    try:
        if isinstance(recipe, TypedLoop):
            text, score = recipe.code, _typed_score(recipe, context)
            # A chain is salted with its loop's name already, as that track would be in a file.
            salt = 0 if recipe.dialect == "mini" else salt_of(name)
            length, seed = score.end, around.seed + salt
        else:
            text = read(recipe.path).span
            score = _file_score(text.source, recipe.dialect, context, around.conducts)
            length, seed = score.loop_length, around.seed
        labels += (track_label(score, track) for track in range(len(score.tracks)))
        score = _transformed(name, score, length, around.transforms, context)
        take = new_take(score, text, length, seed, conducts=around.conducts)
        working = WorkingBuild(take, context.defined, context.used, files)
    except ScoreError as failure:
        # Its traceback would keep the half-built score alive.
        error = failure.with_traceback(None)
        error.__context__ = None
    # The text that plays on still hangs on its own blocks.
    used = context.used | (fallback.uses if error and fallback else set())
    meanings = {block: around.meaning_of(block) for block in used}
    names = {ALL_TRACKS, name, *(each for label in labels for each in track_names(name, label))}
    transforms = {each: around.transforms.get(each) for each in names}
    return Build(recipe, working, error, files, meanings, around.conducts, transforms, instruments)


def rebuild(name: str, old: Build, around: Surroundings) -> Build:
    """The same text among new blocks. If that is broken, its last good text takes them up."""
    new = build(name, old.recipe, around, old.files, old.working)
    if new.error and old.working and not _same_files(old.files, old.working.files):
        return new._replace(
            working=build(name, old.recipe, around, old.working.files, old.working).working
        )
    return new


def _same_files(one: Mapping[Path, Contents], other: Mapping[Path, Contents]) -> bool:
    return all(other.get(path) is contents for path, contents in one.items())


def _has_text(contents: Contents | None) -> bool:
    return isinstance(contents, Source) and bool(contents.text or contents.data)


def track_labels(working: WorkingBuild | None) -> Iterator[str]:
    if working:
        score = working.take.score
        yield from (track_label(score, track) for track in range(len(score.tracks)))


def _transformed(
    name: str, score: Score, length: Ticks, transforms: Mapping[str, Span], context: Context
) -> Score:
    """A track's own transforms come first, then its loop's, then those for all."""
    if not transforms:
        return score
    from livescore.dialects.transforms import with_transforms

    for track in range(len(score.tracks)):
        names = dict.fromkeys((*track_names(name, track_label(score, track)), ALL_TRACKS))
        for text in filter(None, map(transforms.get, names)):
            score = with_transforms(
                score, text, context, length=length, tracks=[track], salt=salt_of(name)
            )
    return score


def _with_slips(score: Score) -> Score:
    return score._replace(remarks=(*score.remarks, *unheard_conditions(score)))


def _typed_score(recipe: TypedLoop, context: Context) -> Score:
    dialect = dialect_named(recipe.dialect)
    _, score = dialect.step(dialect.rewind(recipe.sticky), recipe.code, context)
    score = score.from_zero().at_steady_tempo()
    if not score.end:
        raise ScoreError(recipe.code, "this takes no time, so it cannot loop; add a note or a rest")
    return _with_slips(score)


def _file_score(source: Source, dialect: str | None, context: Context, conducts: bool) -> Score:
    score = _with_slips(read_score(source, context, dialect))
    context.breathe()
    return score if conducts else score.at_steady_tempo()
