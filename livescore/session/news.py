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
    rebuilt = {name: b for name, b in after.builds.items() if b is not before.builds.get(name)}
    old_errors = before.errors
    broken = [n for n, b in rebuilt.items() if b.error and str(b.error) != str(old_errors.get(n))]
    yield from (LoopNews(report, is_problem=True) for report in error_reports(after, broken))
    for name, built in rebuilt.items():
        if built.good and not built.error:
            old = before.builds.get(name)
            said = {r.message for r in old.good.take.score.remarks} if old and old.good else set()
            fresh = (r for r in built.good.take.score.remarks if r.message not in said)
            yield from (Notice(str(remark)) for remark in fresh)
            retaken = (
                before.state.blocks.keys() - after.state.blocks.keys()
            ) & built.good.blocks.keys()
            if retaken and name in after.state.files:
                yield Notice(printable(f"{', '.join(sorted(retaken))} now comes from {name}"))
            if old and old.recipe == built.recipe and old.files != built.files:
                yield LoopNews(f"{printable(name)} reloaded")


def error_reports(lineup: Lineup, names: Iterable[str]) -> Iterator[str]:
    """Each error of these loops once, with what became of the loops that it broke."""
    errors, takes = lineup.errors, lineup.takes
    outcomes: dict[str, list[str]] = {}
    for name in names:
        outcome = "plays on as it was" if name in takes else "waits for the fix"
        outcomes.setdefault(str(errors[name]), []).append(f"loop {printable(name)} {outcome}")
    for error, of_loops in outcomes.items():
        headline, newline, excerpt = error.partition("\n")
        yield f"{headline} ({'; '.join(of_loops)}){newline}{excerpt}"
