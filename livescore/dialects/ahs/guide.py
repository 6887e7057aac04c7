"""What the prompt and `livescore new` say about AHS."""

from livescore.dialects.ahs.braces import COMMANDS

NAME = "ahs"

KEYWORDS = {name: f"{{ {command.example} }}: {command.help}" for name, command in COMMANDS.items()}

CRIB = """\
c d e f g a b   notes; c# sharp, e& flat, c' octave up, c, octave down
c4 c8. c8/3     lengths 1 2 4 8 16 32 64; dotted; triplet; c1*2 twice as long
r8  z16  c~0.5  a rest; set the length only; one note at half volume
o4 o+1  t-2     octave (o5 c is middle C); transpose by semitones
v0.8 v-0.1 s0.5 volume; staccato, the share of its length that a note sounds
T120  M3/4  |   tempo; meter; check that a bar ends here
<c;e;g>  l32    a chord, or parts side by side; strum it (l0 stops)
x8~0.5+12       echo each note an eighth later, softer, an octave up (x stops)
(c d)*4         repeat            (c d)=riff  $riff    name a block; insert it
^a  @a  !a      set a mark; move to it; check that you are at it
\\  `file.ahs`   start the next track; include a file    // and /* comments */
{ name bass  ch 2  program 33  port "Model D" }    set up the track
{ loop }                  the track cycles at its own length
{ cc 74 100 }             { cc cutoff 20..120 1*4 } ramps over four bars
{ bend -4096..0 8 }       also pressure, cc14, nrpn, rpn, bank and instrument
{ with every 4 rev }      transforms the track; :help mini lists them
{ swing }                 { swing 58 16 } 58% on sixteenths; 50 is straight
{ euclid 3 8 } c16        3 hits in 8 steps; { euclid 3 8 2 } starts 2 in
{ chance 50 } c           the next note, group or block plays half the time
{ pass 4 4 } $fill        it plays on the fourth pass of every four"""

STARTER = """\
// Save while this plays, and the change lands on the next bar.
T108

// Drums. c is the kick and d the snare; 4 is a quarter note, 8 an eighth.
{ name drums  ch 10 }
o3 <c4 d c8 c d4 ; v0.5 (f#8)*8> |

\\ // A backslash starts the next track. With loop it cycles by itself.
{ name bass  ch 2  program 33  loop }
o2 a4. a8 r e' g a | f4. f8 r c' g g |

\\ // Three sixteenths against four. ' is an octave up, and , one down.
{ name bells  ch 3  program 11  loop }
o5 v0.5 a16 e' { chance 60 } c'
"""


SIGNATURE = (
    r"\bM[0-9]{1,2}/[0-9]|\)\*[0-9]|\)=\w|^\\(?: |$)|<[a-g][#&',0-9]{0,6} ?;"
    r"|\{ ?(?:midi_\w|name |ch |loop|program )|\bo[0-9] [a-gzv]|\b[a-g]&|\b[b-egr](?:16|32)\b"
)
