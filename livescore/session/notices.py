"""What to tell the musician about a change to the set. Each thing is said once."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from livescore.player.protocol import Notice
from livescore.score.errors import Remark
from livescore.score.score import Score
from livescore.score.source import printable
from livescore.session.compiled import CompiledSet
from livescore.session.slips import moved_tracks


class ReloadNotice(NamedTuple):
    """A reload or its failure. Every save makes one, so the prompt shows only the latest."""

    text: str
    is_problem: bool = False


def notices_for(
    before: CompiledSet, after: CompiledSet, remarks: Iterable[Remark]
) -> Iterator[Notice | ReloadNotice]:
    yield from (Notice(str(remark)) for remark in remarks)
    rebuilt = {name: b for name, b in after.builds.items() if b is not before.builds.get(name)}
    old_errors = before.errors
    broken = [n for n, b in rebuilt.items() if b.error and str(b.error) != str(old_errors.get(n))]
    yield from (ReloadNotice(report, is_problem=True) for report in error_reports(after, broken))
    for name, built in rebuilt.items():
        if built.working and not built.error:
            old = before.builds.get(name)
            said = (
                {r.message for r in old.working.take.score.remarks}
                if old and old.working
                else set()
            )
            fresh = (r for r in built.working.take.score.remarks if r.message not in said)
            yield from (Notice(str(remark)) for remark in fresh)
            retaken = (
                before.state.blocks.keys() - after.state.blocks.keys()
            ) & built.working.blocks.keys()
            if retaken and name in after.state.files:
                yield Notice(printable(f"{', '.join(sorted(retaken))} now comes from {name}"))
            if old and old.recipe == built.recipe and old.files != built.files:
                if old.working:
                    yield from _moves(name, old.working.take.score, built.working.take.score)
                yield ReloadNotice(f"{printable(name)} reloaded")


def _moves(name: str, old: Score, new: Score) -> Iterator[Notice]:
    if moved := ", ".join(moved_tracks(old, new)):
        advice = "a track that states its channel stays there"
        yield Notice(printable(f"{name}: this save moves {moved}; {advice}"))


def error_reports(compiled: CompiledSet, names: Iterable[str]) -> Iterator[str]:
    """Each error of these loops once, with what became of the loops that it broke."""
    errors, takes = compiled.errors, compiled.takes
    outcomes: dict[str, list[str]] = {}
    for name in names:
        outcome = "plays on as it was" if name in takes else "waits for the fix"
        outcomes.setdefault(str(errors[name]), []).append(f"loop {printable(name)} {outcome}")
    for error, of_loops in outcomes.items():
        headline, newline, excerpt = error.partition("\n")
        yield f"{headline} ({'; '.join(of_loops)}){newline}{excerpt}"
