"""What to tell the musician about a change to the set. Each thing is said once."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from livescore.player.protocol import Notice
from livescore.score.errors import Remark
from livescore.score.source import printable
from livescore.session.lineup import Lineup


class LoopNews(NamedTuple):
    """A reload or its failure. Every save makes one, so the prompt shows only the latest."""

    text: str
    is_problem: bool = False


def news(before: Lineup, after: Lineup, remarks: Iterable[Remark]) -> Iterator[Notice | LoopNews]:
    yield from (Notice(str(remark)) for remark in remarks)
    for name, built in after.builds.items():
        old = before.builds.get(name)
        if built is old:
            continue
        if built.error:
            if not (old and old.error and str(old.error) == str(built.error)):
                yield LoopNews(error_report(after, name), is_problem=True)
        elif built.good:
            said = {r.message for r in old.good.take.score.remarks} if old and old.good else set()
            fresh = (r for r in built.good.take.score.remarks if r.message not in said)
            yield from (Notice(str(remark)) for remark in fresh)
            if old and old.recipe == built.recipe and old.files != built.files:
                yield LoopNews(f"{printable(name)} reloaded")


def error_report(lineup: Lineup, name: str) -> str:
    """A loop's error, with what became of the loop."""
    headline, newline, excerpt = str(lineup.errors[name]).partition("\n")
    outcome = "plays on as it was" if name in lineup.takes else "waits for the fix"
    return f"{headline} (loop {printable(name)} {outcome}){newline}{excerpt}"
