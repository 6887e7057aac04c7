"""Happenings and rolls as ordinary output, for when there is no prompt to print above."""

import shutil
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

from livescore.player.protocol import Notice, PortChoice, Shown
from livescore.score.pitch import pitch_name
from livescore.score.score import Score
from livescore.score.source import printable, printable_lines
from livescore.score.time import BEAT
from livescore.session.draft import Reply
from livescore.session.notices import ReloadNotice

if TYPE_CHECKING:
    from livescore.stage.stage import Happening


def print_happening(happening: "Happening") -> None:
    """Notes and replies go to standard output, and the rest to standard error."""
    # Whoever reads our output may go away, and the music does not stop for that.
    with suppress(OSError, ValueError):
        match happening:
            case Notice(text) | ReloadNotice(text):
                print(printable_lines(text), file=sys.stderr, flush=True)
            case Shown():
                print(_note_line(happening), flush=True)
            case Reply():
                _print_reply(happening)


def choice_text(choice: PortChoice) -> str:
    rows = (f"  {number}  {printable(name)}" for number, name in enumerate(choice.candidates, 1))
    what = "input" if choice.is_input else "port"
    return "\n".join([*rows, f"which {what}? type 1 to {len(choice.candidates)}, and Enter"])


def _note_line(note: Shown) -> str:
    status, key, velocity = note.data
    place = f"beat {note.time / BEAT:<8.2f} ch{(status & 0x0F) + 1:<3}"
    return f"{place} {pitch_name(key):4} {key:3}  velocity {velocity}"


def _print_reply(reply: Reply) -> None:
    for text in filter(None, (reply.text, reply.offer)):
        print(printable_lines(text), flush=True)
    for name, score in reply.rolls:
        print(printable(name))
        print_roll(score)


def roll_text(score: Score, width: int) -> str:
    from livescore.ui.roll import printed_roll

    rows = printed_roll(score, width)
    return "\n".join("".join(text for _, text in row).rstrip() for row in rows)


def print_roll(score: Score) -> None:
    width = shutil.get_terminal_size().columns - 1
    if not sys.stdout.isatty():
        print(roll_text(score, width), flush=True)
        return
    from prompt_toolkit import print_formatted_text
    from prompt_toolkit.formatted_text import FormattedText
    from prompt_toolkit.styles import Style

    from livescore.ui.cells import joined
    from livescore.ui.roll import printed_roll
    from livescore.ui.theme import STYLES

    rows = list(printed_roll(score, width))
    print_formatted_text(FormattedText(joined(rows)), style=Style.from_dict(STYLES))
