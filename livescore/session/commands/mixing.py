"""Commands for what is heard, and for the clock that it is heard on."""

from livescore.player.protocol import Mix
from livescore.score.time import ticks
from livescore.session import values
from livescore.session.commands.table import Arguments, command, known
from livescore.session.draft import Draft


@command("mute", "TRACK...", "silence loops or tracks now")
def mute(draft: Draft, arguments: Arguments) -> None:
    mix = draft.state.mix
    draft.update_at_once(mix=mix._replace(muted=mix.muted | _tracks(draft, arguments)))


@command("unmute", "[TRACK...]", "bring them back; alone, all")
def unmute(draft: Draft, arguments: Arguments) -> None:
    mix = draft.state.mix
    names = _tracks(draft, arguments) if arguments else mix.muted
    draft.update_at_once(mix=mix._replace(muted=mix.muted - names))


@command("toggle", "TRACK...", "mute or unmute, as for a pad")
def toggle(draft: Draft, arguments: Arguments) -> None:
    mix = draft.state.mix
    draft.update_at_once(mix=mix._replace(muted=mix.muted ^ _tracks(draft, arguments)))


@command("solo", "TRACK...", "hear only these")
def solo(draft: Draft, arguments: Arguments) -> None:
    mix, names = draft.state.mix, _tracks(draft, arguments)
    draft.update_at_once(mix=Mix(mix.muted - names, mix.soloed | names))


@command("unsolo", "[TRACK...]", "end the solo")
def unsolo(draft: Draft, arguments: Arguments) -> None:
    mix = draft.state.mix
    names = _tracks(draft, arguments) if arguments else mix.soloed
    draft.update_at_once(mix=mix._replace(soloed=mix.soloed - names))


@command("tempo", "[BPM] [BEATS]", "set the tempo, or ramp to it")
def tempo(draft: Draft, arguments: Arguments) -> None:
    if not arguments:
        draft.say(f"{draft.status.bpm:.5g} bpm" if draft.clock_bpm else "the clock has not started")
        return
    draft.update_at_once(bpm=values.tempo(arguments.word()))
    if arguments:
        draft.ramp = ticks(values.number(arguments.word(), "a ramp's length in beats", 0, 4096))


@command("meter", "[METER]", "set the meter from the next bar")
def meter(draft: Draft, arguments: Arguments) -> None:
    if arguments:
        draft.update(meter=values.meter(arguments.word()))
    else:
        draft.say(str(draft.status.meter))


@command("quantize", "[WHEN]", "when edits land: bar beat loop now 8")
def quantize(draft: Draft, arguments: Arguments) -> None:
    if arguments:
        draft.update(quantum=values.quantum(arguments.word()))
    else:
        draft.say(values.quantum_text(draft.state.quantum))


@command("swing", "[PERCENT] [FIGURE]", "swing all: 50 is straight, 67 triplets")
def swing(draft: Draft, arguments: Arguments) -> None:
    if arguments:
        draft.update(swing=values.swing(arguments.rest()))
    else:
        draft.say(values.swing_text(draft.state.swing))


def _tracks(draft: Draft, arguments: Arguments) -> frozenset[str]:
    mix = draft.state.mix
    names = [*draft.compiled.mix_names(), *mix.muted, *mix.soloed]
    return frozenset(known(word, names, "loop or track") for word in values.words(arguments.rest()))
