"""What the prompt says about FOMUS."""

KEYWORDS = {
    "time": "when, in beats: time 4, or time + for after the last event",
    "dur": "how long, in beats: dur 1/2, dur q., or dur + up to the next note",
    "pitch": "pitch 60, pitch c4, pitch f# (the nearest), pitch snare-drum",
    "grace": "a grace note, by its order at this time: grace 0, grace +",
    "dyn": "loudness as a number, heard after dyns yes: dyn 0.5",
    "voice": "a line within the part: voice 2",
    "part": "define or choose a part: part <id fl inst flute>, part fl",
    "rest": "make this event a rest",
    "mark": "give marks to the notes under this event: mark time 0 dur 4 [.];",
    "measure": "bars from here on: measure <timesig (3 4)>, or |timesig (3 4)|",
    "inst": "define an instrument: inst <id pad export <midiout-prog 89>>",
    "percinst": "name a drum: percinst <id kick template bass-drum>",
    "metapart": "send notes to several parts: metapart <id both parts (<part a> <part b>)>",
    "measdef": "name some measure settings: measdef <id waltz timesig (3 4)>",
    "macro": 'name some text: macro hit(p) "time + pitch @p;"',
    "include": 'read a file of any dialect here: include "drums.mid"',
    "block": "play a shared block at this time: block bass",
    "init-tempo": "the tempo, in beats a minute: init-tempo 96",
    "timesig": "the time signature: timesig (3 4)",
    "keysig": "the key, for notation and trills: keysig dmaj",
    "title": 'the title, for notation: title "Round"',
    "dyns": "dyns yes lets dyn values set the loudness",
    "dyn-range": "the softest and loudest dyn values: dyn-range (0 127)",
    "fill": "fill yes makes every note last until the next",
}

CRIB = """\
time 0 dur 1 pitch 60;       a note: when, how long (in beats) and which
time + pitch 62; pitch 65;   values stick; time + is after the last event
t+ d1/2 p64;                 short forms: t d p v(oice) y (dyn) g(race)
pitch c4  f#  b-3  cns       letters; no octave is the nearest; quarter tone
dur q  e.  et  h+e           quarter, dotted eighth, triplet, tie
dur +      time + rest;      until the next note; a rest
[.] [>] [-] [pp] [sfz]       marks: staccato, accent, tenuto, dynamics
[(..] [..)] [<..] [..<]      slur and crescendo, from one note to another
[longtr] [trem 1/4] [arp]    trill, tremolo, rolled chord
[ped..] [..ped] [tempo 90]   pedal; tempo (or init-tempo 90 at the top)
grace 0 pitch d; time +0 p c;   a grace note and its main note
part <id fl inst flute>      define a part; fl or part fl chooses it again
pitch bass-drum              drums by name, on channel 10
time +4 { pitch -12 { } }    regions change what is written inside them
[.] { }    dur /2 ...        marks too; ... leaves a region open
|timesig (3 4) keysig dmaj|  bars and key from this time on
macro hit(p) "t+ pitch @p;"  then hit(60) or hit c4
include "a.mid"  block bass  a file of any dialect; a shared block
// comment   /- comment -/"""

STARTER = """\
// Save this file and the change is heard on the next bar.
init-tempo 104
timesig (4 4)

// Parts take channels in order, keys 1 and low 2, so add a new one at the end.
part <id keys inst electric-piano>
// Values stick. "time +" means after the last event, and ";" enters a note.
time 0 dur 1/2 pitch a4 [mf];
time + pitch c;
time + pitch e [.];
time + pitch d [.];
time + dur 1 pitch c;
time + pitch g4 [>];

part <id low inst bass-guitar>
time 0 dur 3/2 pitch a2;
time + dur 1/2 pitch e;
time + dur 2 pitch g;
"""
