"""Random performances on a simulated clock, against what must hold whatever is done."""

import tempfile
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from livescore.player.protocol import Settings
from livescore.score.errors import ScoreError
from livescore.score.time import BEAT
from tests.support.rig import Rig

# The witness is never touched: five notes to three beats, each key telling its place.
WITNESS_CHANNEL = 16
WITNESS_BEATS = {100: 0, 101: Fraction(1, 3), 102: Fraction(2, 3), 103: 1, 104: Fraction(5, 2)}
WITNESS = "{ name witness ch 16 loop } o8 e8/3 f f# g4. g#8"
# The file's own track is rewritten by every save, but always opens each bar with this key.
DOWNBEAT_CHANNEL, DOWNBEAT_KEY = 15, 12

names = st.sampled_from("abc")
music = st.lists(
    st.sampled_from(
        [
            *("c4", "c1*2", "e8/3", "g16", "r8", "<c2 ; e ; c>", "s1", "s2", "x8+12", "x", "$riff"),
            *("{ cc 64 127 }", "{ cc 64 0 }", "{ chance 50 } d8", "{ ch 2 }", "t1", "c3", "("),
        ]
    ),
    min_size=1,
    max_size=5,
).map(" ".join)


class Performance(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.rig = Rig(
            Path(self.folder.name), settings=Settings(port="steady"), ports=("steady", "loose")
        )
        self.loose = self.rig.player.ports["loose"]
        self.stalls = 0
        self.rig.watch("set.ahs", self.file_text("r"))
        self.rig.type("(d8 f)=riff")
        self.steps_to_undo = 0

    def file_text(self, text):
        return f"{WITNESS} \\ {{ ch 15 loop }} o1 c1 \\ {{ name free ch 3 }} {text}"

    def enter(self, entry):
        before = self.rig.state
        with suppress(ScoreError):
            self.rig.type(entry)
            self.steps_to_undo += self.rig.state is not before

    @rule(text=music)
    def evaluate(self, text):
        self.enter(text)

    @rule(name=names, text=music)
    def loop(self, name, text):
        self.enter(f":loop {name} {text}")

    @rule(text=music)
    def redefine(self, text):
        self.enter(f"({text})=riff")

    @rule(
        verb=st.sampled_from(["mute {}", "unmute {}", "stop {}", "stop", "route {} loose"]),
        name=st.sampled_from([*"abc", "free"]),
    )
    def mix(self, verb, name):
        self.enter(":" + verb.format(name))

    @rule(bpm=st.integers(30, 400), ramp=st.integers(0, 3))
    def tempo(self, bpm, ramp):
        self.enter(f":tempo {bpm} {ramp}")

    @rule(when=st.sampled_from(["bar", "beat", "now"]))
    def quantize(self, when):
        self.enter(f":quantize {when}")

    @rule(name=names, text=music)
    def loop_at_the_end_of_its_pass(self, name, text):
        """Never the file: at a new length it would rightly begin again, and the witness with it."""
        for entry in (":quantize loop", f":loop {name} {text}", ":quantize bar"):
            self.enter(entry)

    @rule()
    def undo(self):
        if self.steps_to_undo:
            self.steps_to_undo -= 1
            self.rig.type(":undo")

    @rule()
    def redo(self):
        self.enter(":redo")

    @rule(text=music)
    def save(self, text):
        self.rig.save("set.ahs", self.file_text(text))

    @rule()
    def unplug_and_plug_in(self):
        (self.rig.player.unplug if self.loose.is_plugged else self.rig.player.plug)("loose")
        self.rig.advance(seconds=0.6)

    @rule(seconds=st.sampled_from([0.3, 5, 3600]))
    def stall(self, seconds):
        self.stalls += 1
        self.rig.player.stall(seconds)
        self.rig.advance(seconds=0.01)

    @rule(beats=st.sampled_from([Fraction(1, 1000), Fraction(1, 3), 1, Fraction(3999, 1000), 4]))
    def wait(self, beats):
        self.rig.advance(beats=beats)

    def struck(self, channel):
        port = self.rig.port
        return [
            (Fraction(time, BEAT), arrival.data[1])
            for time, arrival in zip(port.times, port.arrivals, strict=True)
            if arrival.is_on and arrival.channel == channel
        ]

    @invariant()
    def the_untouched_loop_keeps_its_place_and_loses_nothing(self):
        notes = self.struck(WITNESS_CHANNEL)
        assert all(beat % 3 == WITNESS_BEATS[key] for beat, key in notes)
        places = [beat // 3 * 5 + key - 100 for beat, key in notes]
        assert places == sorted(set(places))
        assert sum(b - a > 1 for a, b in pairwise(places)) <= self.stalls

    @invariant()
    def each_downbeat_sounds_once(self):
        beats = [beat for beat, key in self.struck(DOWNBEAT_CHANNEL) if key == DOWNBEAT_KEY]
        assert all(beat % 4 == 0 for beat in beats)
        assert beats == sorted(set(beats))
        assert sum(b - a > 4 for a, b in pairwise(beats)) <= self.stalls

    def teardown(self):
        """Stopping, not hushing: each note must end by itself."""
        self.rig.player.plug("loose")
        self.rig.type(":quantize bar", ":stop", f":stop set {' '.join(self.rig.state.loops)}")
        self.rig.advance(beats=256)
        self.folder.cleanup()
        assert not self.rig.player.hanging()
        assert self.rig.player.status.is_idle


TestPerformance = Performance.TestCase
TestPerformance.settings = settings(max_examples=80, stateful_step_count=40)
