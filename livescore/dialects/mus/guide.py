"""What the prompt and `livescore new` say about MUS."""

from livescore.dialects.mus.tokens import COMMANDS

NAME = "mus"

KEYWORDS = COMMANDS

CRIB = r"""
c4:4 f#:8 bb3:2.      pitch, octave, :length (1 to 128, up to three dots)
c4/250  r:4  r        250 milliseconds at any tempo; rests
c d e                 the octave and the length stick
c' g,,                up one octave, down two; this sticks too
<c e g>:2             a chord
<< c3:2 {e:4 g} >>    branches that start together; { } is a sequence in one
|: c d :| (4)         a repeat, twice if it has no count
\triplet{c d e}       three in the time of two
\swung{c d}           long, then short
&<riff>{ c d }        name a group without playing it
*<riff>               play a group, or a block of any dialect
\tempo 96             crotchets a minute; or with a base note: \tempo 8 = 180
\voice 2              MIDI channel 2 from here; \voice 2 { } for the braces
\instrument 33        the voice's MIDI program, 1 to 128, or a name: "cello"
\time 6/8  \key f#m  \clef bass      bars and notation; no note changes
\include "part.ahs"   play a file of any dialect, or a MIDI file
% to the end of the line     /* a block */     %{ another %}
""".strip()

STARTER = r"""
% Change a note and save: the loop takes it on the next bar line.
\tempo 104 \time 4/4

% A note is pitch, octave and :length. Leave them out and they stick.
&<tune>{ e4:8 g a:4 c5:8 b4 a:4 }

<<
  % Each voice is a MIDI channel, and these branches play together.
  \voice 1 { *<tune> <e g b>:2 r:4 \triplet{b:8 a g} }
  \voice 2 { \instrument 34 |: a2:4 :| (4) |: e:4 b :| }
>>
""".lstrip()


SIGNATURE = (
    r"(?<![\w#])[a-gr][#b]{0,2}[0-9]?:(?:1|2|4|8|16|32)\b"
    r"|\\(?:tempo|triplet|swung|voice|time|key|clef)\b|[&*]<[\w-]+>"
)
