"""What the prompt and `livescore new` say about Csound scores."""

KEYWORDS = {
    "i": "a note: i INSTRUMENT START LENGTH, then loudness and pitch",
    "t": "tempo, as pairs of a beat and a bpm: t 0 120, or t 0 60 8 120 to glide",
    "f": "f 0 BEAT makes the section or loop last to that beat",
    "s": "end the section; time starts again from 0",
    "e": "end the score, or at the prompt the entry",
    "b": "b BEATS is added to the starts that follow",
    "B": "B BEATS is added to the offset that b set",
    "v": "v FACTOR stretches the starts and lengths that follow",
    "r": "r COUNT NAME repeats up to the next s, with $NAME counting from 0",
    "m": "m NAME marks the text from here through the next s",
    "n": "n NAME replays a marked section",
    "a": "a 0 START BEATS skips those beats",
    "q": "q INSTRUMENT START 0 mutes its new notes, and 1 unmutes",
    "d": "d INSTRUMENT START 0 ends a held note",
    "x": "skip the rest of this section",
    "y": "y SEED seeds the random numbers of ~",
    "C": "C 0 carries only p1 to p3 when fields are left out; C 1 carries all",
    "z": "as a start or length, for ever",
    "np4": "p4 of this instrument's next note; any field will do",
    "pp4": "p4 of this instrument's previous note; any field will do",
    "#define": "#define NAME #text#, or NAME(A'B) #text#; use it as $NAME",
    "#undef": "forget a macro",
    "#ifdef": "read up to #else or #end only if the macro is defined",
    "#ifndef": "read up to #else or #end only if the macro is not defined",
    "#else": "the other branch of an #ifdef",
    "#end": "close an #ifdef",
    "#include": '#include "FILE" reads a score in any dialect, or a MIDI file',
    "livescore": "after a ; it begins a setting: ; livescore i1 pitch=p5:pch channel=2",
    "pitch=": "a field and pch, oct, hz, midi or pch-or-hz, as in pitch=p5:pch; or a key, pitch=36",
    "loud=": "a field and unit, 16bit, db, dbfs or velocity, as in loud=p4:db",
    "channel=": "the MIDI channel of an instrument or a block, 1 to 16",
    "carry=": "classic stops carry at any other statement or instrument; modern does not",
    "block=": "; livescore block=NAME at=BEAT inserts a shared block",
}

CRIB = """\
i1 0 1 .5 8.00     instrument 1, at beat 0, for 1 beat, half loud, middle C
pitch              8.07 octave.semitone   8.583 octaves   392 Hz   67 MIDI key
i1 + . . 8.04      + after its last note   . as before   left out: as before
i2 ^+1 2           a beat after the last start   ! stops carry in its line
i1 0 -1   i-1 4 0  hold a note, and release it at beat 4
< ( ~  np5 pp5     ramp straight, curved, at random; next or previous p5
[1/3] [60+$N*2]    arithmetic: + - * / % ^ & | #, and ~ for a random 0 to 1
t 0 120   t 0 60 8 120   a tempo; a glide to 120 by beat 8
f 0 4     s        last to beat 4; start a new section from beat 0
b 8  B 4  v .5     offset starts by 8; by 4 more; halve starts and lengths
{ 4 N ... }        repeat text, $N from 0       r 4 N ... s  repeat a section
m verse ... s      mark a section               n verse      play it again
#define UP(K) #[$K+12]#   $UP(60)               #include "drums.mid"
; livescore i1 pitch=p5:midi loud=p4:velocity channel=2    overrule a guess
; livescore i2 pitch=36 channel=10                         a drum
; livescore block=bass at=4                                a shared block
:loop a i1 0 .5 .6 60 i1 + . . 67 f 0 1.5    typed notes may share a line
"""

STARTER = """\
; Save this file while it plays, and the change lands on the bar.
t 0 104                          ; beats a minute

; livescore i1 channel=1
; livescore i2 channel=2

; instrument  start  length  loudness  pitch (octave.semitone: 8.00 is middle C)
i1            0      0.5     0.6       8.00
i1            +      .       <         8.03    ; + follows on, . repeats, < ramps
i1            +      .       <         8.07
i1            +      1.5     0.3       8.10

i2            0      2       0.5       6.00
i2            +      .       .         5.10

f 0 4                            ; the loop is four beats long
"""
