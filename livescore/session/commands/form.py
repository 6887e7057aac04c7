"""Commands that give a set its form: scenes, a song of them, and entries held for a bar."""

from contextlib import suppress

from livescore.score.errors import ScoreError
from livescore.session import values
from livescore.session.commands.loops import new_name
from livescore.session.commands.table import Arguments, columns, command, known, one_line
from livescore.session.draft import Draft
from livescore.session.state import CuedEntry, SetState, Song


@command("scene", "[SCENE]", "keep what is playing; alone, list the scenes")
def scene(draft: Draft, arguments: Arguments) -> None:
    state = draft.state
    if not arguments:
        rows: list[tuple[str, ...]] = [(name, _playing(s)) for name, s in state.scenes.items()]
        draft.say(columns(rows) or "no scenes yet; keep what is playing with :scene NAME")
        return
    name = new_name(arguments.word())
    if name.text == "off":
        raise ScoreError(name, "off is for :song off; choose another name")
    draft.update(scenes={**state.scenes, name.text: state.as_scene()})
    draft.say(f"scene {name.text}: {_playing(state)}")


@command("go", "SCENE", "change to a scene on the bar")
def go(draft: Draft, arguments: Arguments) -> None:
    draft.go(known(arguments.word(), draft.state.scenes, "scene"))
    draft.update(song=None)


@command("song", "[SCENE] [BARS] ...", "go round scenes, so many bars each; or off")
def song(draft: Draft, arguments: Arguments) -> None:
    state = draft.state
    if not arguments:
        draft.say(str(state.song or "no song; write one like :song verse 8 chorus 4"))
    elif len(arguments) == 1 and arguments.peek_last() == "off":
        arguments.word()
        if state.song:
            draft.update(song=None)
    else:
        steps = []
        while arguments:
            name = known(arguments.word(), state.scenes, "scene")
            steps.append((name, values.bars(arguments.word())))
        draft.update(song=Song(tuple(steps)))
        draft.begin_song()


@command("cue", "BARS ENTRY", "hold an entry until the next multiple of BARS")
def cue(draft: Draft, arguments: Arguments) -> None:
    from livescore.session.commands import run_cued, run_entry

    state = draft.state
    cued = CuedEntry(values.bars(arguments.word()), state.dialect, arguments.rest())
    draft.settle()
    if not (draft.status.is_running or draft.compiled.takes or draft.lines or state.has_form):
        # The clock stands before its first bar, which is a multiple of anything.
        run_entry(draft, cued.text)
        return
    # It may be about what an earlier cue makes.
    trial = draft.trial()
    trial.update(cues=())
    for earlier in state.cues:
        with suppress(ScoreError):
            run_cued(trial, earlier)
    run_cued(trial, cued)
    draft.update(cues=(*state.cues, cued))


def _playing(state: SetState) -> str:
    names = [name for name in (*state.files, *state.loops) if name not in state.stopped]
    text = ", ".join(f"{name} (muted)" if name in state.mix.muted else name for name in names)
    return one_line(text) or "silence"
