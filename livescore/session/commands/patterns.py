"""The command that lays transforms over any loop, and the help on each of them."""

from textwrap import fill

from livescore.score.errors import ScoreError
from livescore.score.events import Track
from livescore.score.score import Score
from livescore.session.commands.table import Arguments, columns, command, known, one_line
from livescore.session.draft import Draft
from livescore.session.takes import ALL_TRACKS


@command("with", "[TRACK] [TRANSFORMS]", "transform a loop or track, or all; alone, list them")
def with_(draft: Draft, arguments: Arguments) -> None:
    transforms = dict(draft.state.transforms)
    if not arguments:
        rows: list[tuple[str, ...]] = [(name, one_line(t.text)) for name, t in transforms.items()]
        draft.say(columns(rows) or "nothing is transformed; try :with all every 4 rev")
        return
    draft.settle()
    word = arguments.word()
    name = known(word, [*draft.compiled.mix_names(), *transforms, ALL_TRACKS], "loop or track")
    if not arguments:
        if not transforms.pop(name, None):
            raise ScoreError(word, f"{name} has no transforms; add some, as in :with {name} rev")
        draft.update(transforms=transforms)
        return
    from livescore.dialects.transforms import with_transforms

    text, broken = arguments.rest(), draft.compiled.errors
    # The text must be right even if it reaches nothing that plays, or only a loop that is broken.
    reached = draft.compiled.instrument_files(name) if name != ALL_TRACKS else ()
    blank = Score(tracks=(Track(instrument=next((file for _, file in reached), None)),))
    if name != ALL_TRACKS or not draft.compiled.takes.keys() - broken.keys():
        with_transforms(blank, text, draft.context(), length=blank.loop_length)
    draft.update(transforms={**transforms, name: text})
    draft.settle()
    for loop, error in draft.compiled.errors.items():
        if loop not in broken:
            raise error


def transform_help() -> dict[str, str]:
    """By each transform's and each source's name."""
    from livescore.patterns.table import SOURCES, TRANSFORMS

    rows = {**TRANSFORMS, **SOURCES}.values()
    return {row.name: f"{fill(f'{row.form}: {row.help}', 79)}\n  {row.example}" for row in rows}
