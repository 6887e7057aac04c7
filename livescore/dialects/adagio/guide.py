"""What the prompt and `livescore new` say about Adagio."""

from livescore.dialects.adagio.parser import VELOCITY_OF_DYNAMIC

NAME = "adagio"

# Each special command's operands, then in brackets what else it may take; and what it does.
FORMS = {
    "!TEMPO": ("BPM", "set the tempo, and count T from here"),
    "!RATE": ("PERCENT", "scale every time: 200 is twice as fast"),
    "!MSEC": ("", "make the time unit a millisecond"),
    "!CSEC": ("", "make the time unit a centisecond, as at first"),
    "!CLOCK": ("", "run MIDI clock from here at this tempo"),
    "!END": ("", "ignore all that follows"),
    "!DEF": ("NAME STATUS [BYTES]", "define a MIDI message, to send as ~NAME()"),
    "!RAMP": ("FROM TO STEP [LENGTH] [T V N]", "move a control by steps"),
    "!CALL": ("ROUTINE(...) [T V N]", "play trill, or a routine of a plug-in"),
    "!SETI": ("NAME VALUE [T V N]", "set a variable for routines"),
    "!SETV": ("NAME INDEX VALUE [T V N]", "set an element of an array for routines"),
    "!INCLUDE": ("FILE [T V N]", "play a file of any dialect, or a MIDI file"),
    "!BLOCK": ("NAME [T V N]", "play a block of any dialect"),
}

KEYWORDS = {
    **{name: f"{form}: {does}" if form else does for name, (form, does) in FORMS.items()},
    **{f"L{mark.lower()}": f"loudness {value}" for mark, value in VELOCITY_OF_DYNAMIC.items()},
    "trill": "!CALL trill(pitch,length,interval,each,loudness)",
}

CRIB = """\
C4 Q Lmf; D; E H       a note is words in any order; what is left out is kept
C4 H, E, G             ; or a new line: one after another    , together
C4 FS4 BF3 P60         S sharp, F flat; with no octave, the nearest
W H Q I S % ^          whole, half, quarter, eighth, 16th, 32nd, 64th
Q. QT Q3 Q/5 Q+I U25   dot, triplet, times, divided, tied, centiseconds
R H                    a rest                  * the rest is a comment
Lppp to Lfff, L100     loudness                #50  sound for half the length
V2                     voice: MIDI channel 2, and track v2
T0 TQ3                 start here, counted from the last !TEMPO or !RATE
N0 NI                  start the next command this long after this one
Z5 X100 M64 Y128       program, volume, modulation, bend (128 is the centre)
O64 K127 ~74(90)       aftertouch, portamento, any controller
!TEMPO 120   !RATE 200   !MSEC   !CSEC   !CLOCK   !END
!RAMP X20 X127 S W     from, to, step, length
!DEF pan Bv 0A %1      a MIDI message, to send as ~pan(64)
!CALL trill(A4,H,2,%,Lmf) NH       pitch, length, interval, each, loudness
!SETI name 3   !SETV name 0 3      variables for the routines of a --plugin
!INCLUDE file  !BLOCK name         music of any dialect, then T, V or N"""

STARTER = """\
* Two bars that loop. Change a note and save: it lands on the next bar.
!TEMPO 104

* A note is a pitch, a duration and a loudness. What you leave out stays as it was.
V1 Z12 A4 I Lmf; C5; E5 Q; D5 I; C5; B4 Q
C5 I; A4; G4; E4; A4 H

* T0 goes back to the start, for a second voice. Commas make a chord.
T0 V2 Z5 A3 W Lp, C4, E4
F3 H, A3, C4; E3, A3, C4
"""

SIGNATURE = (
    r"(?i)^!(?:tempo|rate|msec|csec|clock|def|ramp|call)\b"
    r"|(?:^|[;,] ?)(?:[a-g][sf]?[0-9]|r) (?:[whqis][.t]?|u[0-9]+|l(?:m?[pf]|[0-9]+))(?![^\s;,])"
)
