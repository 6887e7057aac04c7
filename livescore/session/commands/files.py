"""Commands that read and write files. None of them touches a disk while it is only previewed."""

import os
import re
import time
from pathlib import Path

from livescore.dialects import dialect_name_of
from livescore.files import UnreadableError, read_source, write_atomically
from livescore.score.errors import LivescoreError, ScoreError
from livescore.score.source import Source, Span
from livescore.session import values
from livescore.session.commands.table import Arguments, columns, command, known, one_line
from livescore.session.draft import Draft
from livescore.session.kept import KeptSet, kept_sets
from livescore.session.saved import FORMAT_KEY, set_text
from livescore.session.state import SetState
from livescore.session.takes import contents_of


@command("watch", "FILE", "loop a file, and follow its saves")
def watch(draft: Draft, arguments: Arguments) -> None:
    path, at = arguments.path()
    if os.path.isdir(path):  # noqa: PTH112 - never raises
        raise ScoreError(at, f"{path} is a folder; name a file in it")
    if not draft.compiling.is_preview:
        name = draft.watch(path, None if dialect_name_of(path) else draft.state.dialect)
        draft.say(f"watching {path} as {name}")


@command("unwatch", "WATCHED", "stop a file and let it go")
def unwatch(draft: Draft, arguments: Arguments) -> None:
    state, (path, at) = draft.state, arguments.path()
    gone = draft.name_of_file(path) or known(at, state.files, "watched file")
    draft.update(
        files={name: file for name, file in state.files.items() if name != gone},
        stopped=state.stopped - {gone},
    )


@command("play", "FILE", "play a file once")
def play(draft: Draft, arguments: Arguments) -> None:
    path, at = arguments.path()
    if not draft.compiling.is_preview:
        draft.play_file(_read(path, at))


@command("save", "FILE", "write the whole set")
def save(draft: Draft, arguments: Arguments) -> None:
    (path, at), state = arguments.path(), draft.state
    if draft.compiling.is_preview:
        return
    old = contents_of(path)
    is_a_set = isinstance(old, Source) and FORMAT_KEY in old.text
    if os.path.isfile(path) and not is_a_set and not arguments.is_forced:  # noqa: PTH113
        raise ScoreError(at, f"{path} exists and is not a saved set; :save! replaces it")

    if (
        isinstance(old, Source)
        and "[loops." in old.text
        and not (state.loops or state.scenes or arguments.is_forced)
    ):
        raise ScoreError(at, f"{path} has loops and none is playing; :undo a hush, or use :save!")

    def write() -> None:
        try:
            write_atomically(path, set_text(state, path.parent))
        except LivescoreError as error:
            raise ScoreError(at, str(error)) from None

    draft.effects.append(write)
    draft.say(f"saved {path}: {_contents(state)}")
    if broken := ", ".join(draft.compiled.errors):
        draft.say(f"once it is loaded, these will be silent until their errors are fixed: {broken}")


@command("load", "FILE", "bring back a saved set")
def load(draft: Draft, arguments: Arguments) -> None:
    _load(draft, *arguments.path())


@command("recover", "[RUN]", "bring back the set of an earlier run; list shows them")
def recover(draft: Draft, arguments: Arguments) -> None:
    kept = kept_sets()
    if not kept:
        raise ScoreError(arguments.at, "no earlier run left a set; :load FILE opens a saved one")
    word = arguments.word() if arguments else None
    if not word or word.text != "list":
        number = int(values.number(word, "a run in :recover list", 1, len(kept))) if word else 1
        _load(draft, kept[number - 1].path, arguments.at)
        if word or len(kept) == 1:
            return
    draft.say(columns([_kept_row(number, each) for number, each in enumerate(kept, 1)]))


def _kept_row(number: int, kept: KeptSet) -> tuple[str, ...]:
    source = contents_of(kept.path)
    text = source.text if isinstance(source, Source) else ""
    names = re.findall(r'^\[(?:files|loops|blocks)\."?(.*?)"?\]$', text, re.MULTILINE)
    return (
        f":recover {number}",
        time.strftime("%a %d %b %H:%M", time.localtime(kept.changed_at)),
        "crashed" if kept.has_crashed else "quit",
        one_line(", ".join(names), 36),
    )


def _load(draft: Draft, path: Path, at: Span) -> None:
    if not draft.compiling.is_preview:
        draft.load(_read(path, at))
        draft.say(f"loaded {_contents(draft.state)}")


def _contents(state: SetState) -> str:
    counts = {"loop": len(state.loops), "file": len(state.files), "block": len(state.blocks)}
    counts |= {"scene": len(state.scenes)} if state.scenes else {}
    return ", ".join(f"{count} {what}{'s' * (count != 1)}" for what, count in counts.items())


def _read(path: Path, at: Span) -> Source:
    try:
        return read_source(path)
    except UnreadableError as error:
        raise ScoreError(at, f"cannot read {path}: {error.reason}") from None
