"""Commands for what is heard, and for the clock that it is heard on."""

from fractions import Fraction

from livescore.player.protocol import Mix
from livescore.score.errors import ScoreError
from livescore.score.source import Span
from livescore.score.time import ticks
from livescore.session import values
from livescore.session.commands.table import Arguments, command, known
from livescore.session.draft import Draft


@command("mute", "TRACK...", "silence loops or tracks now", is_urgent=True)
def mute(draft: Draft, arguments: Arguments) -> None:
    mix = draft.state.mix
    draft.update_at_once(mix=mix._replace(muted=mix.muted | _tracks(draft, arguments)))


@command("unmute", "[TRACK...]", "bring them back; alone, all", is_urgent=True)
def unmute(draft: Draft, arguments: Arguments) -> None:
    mix = draft.state.mix
    names = _tracks(draft, arguments) if arguments else mix.muted
    draft.update_at_once(mix=mix._replace(muted=mix.muted - names))


@command("toggle", "TRACK...", "mute or unmute, as for a pad", is_urgent=True)
def toggle(draft: Draft, arguments: Arguments) -> None:
    mix = draft.state.mix
    draft.update_at_once(mix=mix._replace(muted=mix.muted ^ _tracks(draft, arguments)))


@command("solo", "TRACK...", "hear only these", is_urgent=True)
def solo(draft: Draft, arguments: Arguments) -> None:
    mix, names = draft.state.mix, _tracks(draft, arguments)
    draft.update_at_once(mix=Mix(mix.muted - names, mix.soloed | names))


@command("unsolo", "[TRACK...]", "end the solo", is_urgent=True)
def unsolo(draft: Draft, arguments: Arguments) -> None:
    mix = draft.state.mix
    names = _tracks(draft, arguments) if arguments else mix.soloed
    draft.update_at_once(mix=mix._replace(soloed=mix.soloed - names))


@command(
    "tempo", "[BPM] [BEATS]", "set the tempo, or ramp to it; +2 and -2 nudge it", is_urgent=True
)
def tempo(draft: Draft, arguments: Arguments) -> None:
    if not arguments:
        draft.say(f"{draft.status.bpm:.5g} bpm" if draft.clock_bpm else "the clock has not started")
        return
    word = arguments.word()
    if arguments:
        draft.ramp = ticks(values.number(arguments.word(), "a ramp's length in beats", 0, 4096))
    bpm = _nudged_tempo(draft, word) if word.text[0] in "+-" else values.tempo(word)
    draft.update_at_once(bpm=bpm)
    draft.compiled = draft.compiled._replace(ramp_target=bpm if draft.ramp else None)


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


def _nudged_tempo(draft: Draft, word: Span) -> Fraction:
    """Ramps add up. A nudge at once, in the middle of one, is from the tempo that is heard."""
    slowest, fastest = values.SLOWEST_BPM, values.FASTEST_BPM
    heard = Fraction(draft.status.bpm).limit_denominator(100)
    takes = draft.compiled.takes.values()
    is_bent = any(take.loop.conducts and len(take.score.tempos) > 1 for take in takes)
    is_ramping = draft.compiled.ramp_target is draft.state.bpm and draft.status.is_running
    old = heard if is_ramping and not (draft.ramp or is_bent) else draft.clock_bpm or heard
    bpm = old + values.number(word, "a change of tempo", -fastest, fastest)
    if not slowest <= bpm <= fastest:
        result = f"{word.text} would make {float(bpm):.5g} bpm"
        raise ScoreError(word, f"{result}, and a tempo is from {slowest} to {fastest}")
    return bpm


def _tracks(draft: Draft, arguments: Arguments) -> frozenset[str]:
    mix = draft.state.mix
    names = [*draft.compiled.mix_names(), *mix.muted, *mix.soloed]
    return frozenset(known(word, names, "loop or track") for word in values.words(arguments.rest()))
