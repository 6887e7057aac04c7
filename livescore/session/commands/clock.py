"""Commands for the clock."""

from fractions import Fraction

from livescore.config.configuration import MOST_LATENCY_MS
from livescore.score.errors import ScoreError
from livescore.score.source import Span
from livescore.score.time import ticks
from livescore.session import values
from livescore.session.commands.table import Arguments, command
from livescore.session.draft import Draft

# A longer gap begins a new run of taps, and a shorter one is a bounce.
_LONGEST_TAP_NS, _SHORTEST_TAP_NS = 2_500_000_000, 100_000_000
_TAPS_AVERAGED = 8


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


@command("tap", "", "tap the tempo, once a beat; Ctrl-T is quicker", is_urgent=True)
def tap(draft: Draft, arguments: Arguments) -> None:
    taps, now_ns = draft.compiled.taps_ns, draft.now_ns
    if taps and now_ns - taps[-1] > _LONGEST_TAP_NS:
        taps = ()
    if taps and now_ns - taps[-1] < _SHORTEST_TAP_NS:
        return
    taps = (*taps, now_ns)[-_TAPS_AVERAGED:]
    draft.compiled = draft.compiled._replace(taps_ns=taps)
    if len(taps) > 1:
        bpm = Fraction(60 * 10**9 * (len(taps) - 1), taps[-1] - taps[0])
        draft.update_at_once(bpm=round(bpm, 1))


@command("nudge", "MS", "move the clock later, or earlier", is_urgent=True)
def nudge(draft: Draft, arguments: Arguments) -> None:
    ms = values.number(arguments.word(), "a nudge in ms", -MOST_LATENCY_MS, MOST_LATENCY_MS)
    draft.update(nudge_ms=draft.state.nudge_ms + ms)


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
