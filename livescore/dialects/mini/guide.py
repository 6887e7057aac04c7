"""What the prompt and `livescore new` say about mini."""

from livescore.patterns.drums import DRUMS
from livescore.patterns.pitch import ARPEGGIOS
from livescore.patterns.table import SOURCES, TRANSFORMS

KEYWORDS = {
    **{name: f"{row.form}: {row.help}" for name, row in {**TRANSFORMS, **SOURCES}.items()},
    **{name: f"a drum, key {key} on channel 10" for name, key in DRUMS.items()},
    **dict.fromkeys(ARPEGGIOS, "an order for arp"),
    "tempo": "tempo 124: beats a minute",
    "meter": "meter 7/8: a cycle is one bar",
    "bars": "bars 8: the length of a pass, for export and for a block",
}

CRIB = """\
drums: bd sd | fast 2     a loop: a pattern, then transforms. _drums: stops it
riff = c4 e4   $riff      name a block; use it      file "tune.mus"  any file
a b c   ~   [a b]   a, b  equal steps in a bar; a rest; steps in one; layers
<a b>   {a b c}%4         one step a bar; four steps a bar, running on
a*2 a/2  a@3  a!3  a(3,8) faster, slower; longer; three times; Euclid
a?  a?0.3  [a | b]  0..7  dropped by chance; one of them; counting
c f#2 eb4 60  c4'maj7     pitches (c4 is 60); a chord     tempo 124  meter 7/8
bd sd hh oh cp rim lt mt ht cr rd cb tb sh                drums, on channel 10
sine cosine saw isaw tri square rand perlin  irand 8  knob 21   (sine 20 110)
run 8   arrange 3 $a 1 $b   pick <0 1> $a $b
time    fast slow early late rev palindrome iter zoom linger ribbon shuffle
rhythm  ply struct euclid segment mask degrade degradeBy swing
when    every lastOf when whenmod chunk within outside inside someCycles
        sometimes often rarely sometimesBy       every 4 (fast 2 | rev)
layers  stack superimpose off echo               off 1/8 (add 12)
pitch   add sub mul octave note scale arp        0 2 4 | scale c4:minor
touch   vel gain legato clip humanize range      vel [110 60]*2
MIDI    ch port instrument cc cc14 nrpn rpn bend pressure bank program
:help NAME shows one of these.    :with TRACK every 4 rev   works on any loop"""

STARTER = """\
// Save while this plays, and the change lands on the next bar.
tempo 116

// Steps share a bar. [ ] is steps in one step, ~ a rest, and a comma adds a layer.
drums: bd*2 [~ bd], [~ sd]*2, hh*8 | lastOf 4 (ply 2) | ch 10

// (3,8) is three hits in eight steps, and < > takes one value each bar.
bass: 0(3,8) | add <0 0 5 4> | scale a1:minor | program 33 | ch 2

// Take out the _ to hear this track.
_keys: <a3'm7 a3'm9 f3'maj7 e3'm7> | arp updown | fast 2 | gain 0.6 | ch 3
"""
