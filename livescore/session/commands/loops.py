"""Commands that start and stop things."""

import re

from livescore.score.errors import ScoreError
from livescore.score.passes import unrolled
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import BEAT
from livescore.session.commands.table import Arguments, columns, command, known, one_line
from livescore.session.compiled import CompiledSet
from livescore.session.draft import Draft
from livescore.session.slips import name_slips
from livescore.session.takes import Take

_BARS_OF_A_PATTERN = 4


@command("loop", "NAME CODE", "start a loop, or replace it on the bar")
def loop(draft: Draft, arguments: Arguments) -> None:
    name = new_name(arguments.word())
    if name.text in draft.state.files:
        raise ScoreError(name, f"{name.text} is a watched file; choose another name")
    if name.text not in draft.state.loops:
        draft.remarks += name_slips(draft.state.dialect, name)
    draft.loop(name.text, arguments.rest())


@command("edit", "NAME [CODE]", "change a loop in its own state; alone, fetch its text")
def edit(draft: Draft, arguments: Arguments) -> None:
    word, state = arguments.word(), draft.state
    if word.text in state.files:
        raise ScoreError(word, f"{word.text} is a file; edit {state.files[word.text].path} itself")
    name = known(word, state.loops, "loop")
    if arguments:
        draft.set_loop(name, state.loops[name]._replace(code=arguments.rest()))
    else:
        draft.reply = draft.reply._replace(offer=f":edit {name} {state.loops[name].code.text}")


@command(
    "stop", "[LOOP...]", "stop loops, or all, on the bar; alone, what plays once", is_urgent=True
)
def stop(draft: Draft, arguments: Arguments) -> None:
    if not arguments:
        draft.commands.append("cancel")
    while arguments:
        word, loops = arguments.word(), [*draft.state.files, *draft.state.loops]
        if word.text == "all" and word.text not in loops:
            draft.stops_all = True
            draft.stop(set(loops))
            _end_form(draft, song=None)
            continue
        if word.text not in loops and word.text in draft.compiled.mix_names():
            raise ScoreError(word, f"{word.text} is a track; :mute {word.text} silences it")
        draft.stop({known(word, loops, "loop")})


@command("hush", "", "stop everything now", is_urgent=True)
def hush(draft: Draft, arguments: Arguments) -> None:
    draft.stop({*draft.state.files, *draft.state.loops})
    _end_form(draft, song=None, cues=())
    draft.lines.clear()
    draft.commands.append("hush")


@command("panic", "", "hush, and silence every channel", is_urgent=True)
def panic(draft: Draft, arguments: Arguments) -> None:
    hush(draft, arguments)
    draft.commands[-1] = "panic"


@command("pause", "", "halt the clock")
def pause(draft: Draft, arguments: Arguments) -> None:
    draft.commands.append("pause")


@command("resume", "", "go on from the pause")
def resume(draft: Draft, arguments: Arguments) -> None:
    draft.commands.append("resume")


@command("loops", "", "list the loops")
def list_loops(draft: Draft, arguments: Arguments) -> None:
    draft.settle()
    rows = [_row(draft.compiled, name) for name in draft.compiled.builds]
    draft.say(columns(rows) or "nothing loops; start with :loop NAME CODE or :watch FILE")


@command("roll", "[LOOP]", "print a piano roll")
def roll(draft: Draft, arguments: Arguments) -> None:
    draft.settle()
    takes = draft.compiled.takes
    names = [known(arguments.word(), takes, "loop")] if arguments else list(takes)
    if not names:
        raise ScoreError(arguments.at, "nothing loops; start with :loop NAME CODE")
    if draft.compiling.is_preview:
        return
    rolls = [(name, _first_page(takes[name], draft)) for name in names]
    draft.reply = draft.reply._replace(rolls=(*draft.reply.rolls, *rolls))


def _first_page(take: Take, draft: Draft) -> Score:
    """A pattern differs from bar to bar, so one pass of it may be too little to show."""
    score = take.score
    is_short = score.is_endless and score.loop_length <= draft.meter.bar
    return unrolled(score, _BARS_OF_A_PATTERN if is_short else None, take.loop.seed, draft.knobs)


def new_name(word: Span) -> Span:
    if not re.fullmatch(r"[\w-]+", word.text):
        raise ScoreError(word, "a name comes first, made of letters, digits, - and _")
    return word


def _end_form(draft: Draft, **fields: object) -> None:
    """Or the next bar would bring the music back."""
    if draft.state.has_form:
        draft.update(**fields)


def _row(compiled: CompiledSet, name: str) -> tuple[str, ...]:
    state, take = compiled.state, compiled.takes.get(name)
    remarks = {
        "conducts": bool(take and take.loop.conducts),
        "stopped": name in state.stopped,
        "muted": name in state.mix.muted,
        "solo": name in state.mix.soloed,
        "error": name in compiled.errors,
    }
    text = str(state.files[name].path) if name in state.files else state.loops[name].code.text
    beats = take.loop.encoded.length / BEAT if take else 0
    length = (
        "endless" if take and take.score.is_endless else f"{beats:.4g} beat{'s' * (beats != 1)}"
    )
    return (
        name,
        length if take else "",
        ", ".join(remark for remark, holds in remarks.items() if holds),
        one_line(text, 36),
    )
