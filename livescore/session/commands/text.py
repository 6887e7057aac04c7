"""Commands for dialects, sticky state, blocks and second thoughts."""

from livescore.dialects import TEXT_DIALECTS, dialect_named
from livescore.score.errors import ScoreError
from livescore.session import values
from livescore.session.commands.loops import new_name
from livescore.session.commands.table import Arguments, columns, command, one_line
from livescore.session.draft import Draft


@command("dialect", "[DIALECT]", " ".join(TEXT_DIALECTS))
def dialect(draft: Draft, arguments: Arguments) -> None:
    if arguments:
        draft.update(dialect=values.dialect(arguments.word()))
    else:
        draft.say(f"{draft.state.dialect}, of {', '.join(TEXT_DIALECTS)}")


@command("def", "NAME CODE", "name a block that any dialect can insert")
def define(draft: Draft, arguments: Arguments) -> None:
    draft.define(new_name(arguments.word()).text, arguments.rest())


@command("blocks", "", "list the blocks")
def blocks(draft: Draft, arguments: Arguments) -> None:
    rows: list[tuple[str, ...]] = [
        (
            name,
            block.dialect,
            "prompt" if name in draft.state.blocks else block.body.source.name,
            one_line(block.body.text, 44),
        )
        for name, block in draft.compiled.blocks.items()
    ]
    draft.say(columns(rows) or "no blocks yet; name one with :def NAME CODE")


@command("state", "", "show the sticky state")
def state(draft: Draft, arguments: Arguments) -> None:
    now = draft.state
    sticky = {now.dialect: now.current_sticky, **now.sticky}
    rows: list[tuple[str, ...]] = [(n, dialect_named(n).describe(s)) for n, s in sticky.items()]
    rows += [
        ("tempo", f"{float(draft.clock_bpm):.5g}" if draft.clock_bpm else "not yet set"),
        ("quantize", values.quantum_text(now.quantum)),
        ("swing", values.swing_text(now.swing)),
    ]
    draft.say(columns(rows))


@command("reset", "", "put the sticky state back to its defaults")
def reset(draft: Draft, arguments: Arguments) -> None:
    draft.update(sticky={})


@command("undo", "", "take back the last entry, on the bar")
def undo(draft: Draft, arguments: Arguments) -> None:
    present = draft.status.bar_at(draft.status.time_at(draft.now_ns)).number
    draft.history = draft.history.as_of(present)
    if not draft.history.done:
        raise ScoreError(arguments.at, "there is nothing to undo")
    step = draft.history.done[-1]
    if step.ahead and step.ahead.is_still_to_come(present):
        draft.called_off, draft.bar = step.ahead, step.ahead.bar
    elif step.has_tempo_line and step.before.bpm not in (None, step.after.bpm):
        draft.commands.append("cancel")
    draft.say(f"undid {one_line(step.text)}")
    draft.travel(*draft.history.undo(draft.state))


@command("redo", "", "do it again after all")
def redo(draft: Draft, arguments: Arguments) -> None:
    if not draft.history.undone:
        raise ScoreError(arguments.at, "there is nothing to redo")
    draft.say(f"redid {one_line(draft.history.undone[-1].text)}")
    draft.travel(*draft.history.redo(draft.state))
