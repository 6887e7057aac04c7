"""How soon a key, a knob and a hush are heard at a JACK port."""

from collections.abc import Callable, Iterator
from statistics import median
from time import perf_counter_ns, sleep

from benchmarks.figures import Row, milliseconds
from benchmarks.studio import Program, Studio
from livescore.score.midi import control
from tests.support.jack import PERIOD, Sender
from tests.support.traffic import Arrival

_TRIES = 40
_KNOB, _THRU_CHANNEL, _KNOB_CHANNEL = 21, 1, 2
# A note every 8 ms shows when a turn takes effect. The other tracks are there as work.
_SET = "\n".join(
    [
        f":thru synth {_THRU_CHANNEL}",
        ":dialect mini",
        *(f"t{n}: c*16 | every 4 rev | vel (knob {_KNOB} 1 127) | ch {n}" for n in range(3, 9)),
        f"probe: c*256 | vel (knob {_KNOB} 0 127) | ch {_KNOB_CHANNEL}",
    ]
)
_CTRL_Q = b"\x11"


def hands(studio: Studio, rounds: int) -> Iterator[Row]:
    with Sender() as keys, studio.livescore("--in", keys.name) as program:
        program.wait_for(lambda: program.prompted_at, "the prompt")
        program.enter(_SET)
        program.wait_for(studio.synth.ons, "the first note")
        tries = range(rounds * _TRIES)
        passed = [_thru_ms(studio, program, keys, 20 + n % 100) for n in tries]
        turned = [_knob_ms(studio, program, keys, 20 + n % 100) for n in tries]
        hushed = [_hush_ms(studio, program) for _ in tries[: _TRIES // 4]]
    yield _row("a key through `:thru`", passed, 5)
    yield _row("a knob's turn to its first note, among seven tracks that read it", turned, 50)
    yield Row(f"Ctrl-Q to the last note-off, period {PERIOD}, median / worst", _spread(hushed))


def _row(what: str, delays_ms: list[float], most: int) -> Row:
    what = f"{what}, period {PERIOD}, median / worst"
    return Row(what, _spread(delays_ms), target=f"{most} ms", is_met=median(delays_ms) <= most)


def _spread(delays_ms: list[float]) -> str:
    return f"{milliseconds(median(delays_ms))} / {milliseconds(max(delays_ms))}"


def _thru_ms(studio: Studio, program: Program, keys: Sender, key: int) -> float:
    data = bytes((0x90 + _THRU_CHANNEL - 1, key, 100))
    delay_ms = _answer_ms(studio, program, keys, data, lambda on: on.data == data)
    keys.send((data[0], key, 0))
    return delay_ms


def _knob_ms(studio: Studio, program: Program, keys: Sender, value: int) -> float:
    def is_turned(on: Arrival) -> bool:
        return on.channel == _KNOB_CHANNEL and on.data[2] == value

    return _answer_ms(studio, program, keys, control(1, _KNOB, value), is_turned)


def _answer_ms(
    studio: Studio, program: Program, keys: Sender, data: bytes, is_it: Callable[[Arrival], bool]
) -> float:
    """By JACK's frames, from the keyboard's port to the synth's."""
    sleep(0.037)
    studio.synth.clear()
    keys.send(data)
    answer = program.wait_for(lambda: next(filter(is_it, studio.synth.ons()), None), "an answer")
    return (answer.at_ns - keys.last_sent_ns) / 1e6


def _hush_ms(studio: Studio, program: Program) -> float:
    pressed_ns = perf_counter_ns()
    program.press(_CTRL_Q)
    studio.synth.wait_for_silence()
    delay_ms = (studio.synth.wall_ns[-1] - pressed_ns) / 1e6
    studio.synth.clear()
    program.enter(":undo")
    program.wait_for(lambda: studio.synth.ons()[20:], "the loops to come back")
    return delay_ms
