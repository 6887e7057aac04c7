"""The names that General MIDI gives to its 128 programs."""

import re

# Eight to a family, from program 0.
_FAMILIES = (
    "acoustic grand piano, bright acoustic piano, electric grand piano, honky-tonk piano, "
    "electric piano 1, electric piano 2, harpsichord, clavinet",
    "celesta, glockenspiel, music box, vibraphone, marimba, xylophone, tubular bells, dulcimer",
    "drawbar organ, percussive organ, rock organ, church organ, "
    "reed organ, accordion, harmonica, tango accordion",
    "acoustic guitar (nylon), acoustic guitar (steel), electric guitar (jazz), "
    "electric guitar (clean), electric guitar (muted), overdriven guitar, distortion guitar, "
    "guitar harmonics",
    "acoustic bass, electric bass (finger), electric bass (pick), fretless bass, "
    "slap bass 1, slap bass 2, synth bass 1, synth bass 2",
    "violin, viola, cello, contrabass, "
    "tremolo strings, pizzicato strings, orchestral harp, timpani",
    "string ensemble 1, string ensemble 2, synth strings 1, synth strings 2, "
    "choir aahs, voice oohs, synth voice, orchestra hit",
    "trumpet, trombone, tuba, muted trumpet, "
    "french horn, brass section, synth brass 1, synth brass 2",
    "soprano sax, alto sax, tenor sax, baritone sax, oboe, english horn, bassoon, clarinet",
    "piccolo, flute, recorder, pan flute, blown bottle, shakuhachi, whistle, ocarina",
    "lead 1 (square), lead 2 (sawtooth), lead 3 (calliope), lead 4 (chiff), "
    "lead 5 (charang), lead 6 (voice), lead 7 (fifths), lead 8 (bass + lead)",
    "pad 1 (new age), pad 2 (warm), pad 3 (polysynth), pad 4 (choir), "
    "pad 5 (bowed), pad 6 (metallic), pad 7 (halo), pad 8 (sweep)",
    "fx 1 (rain), fx 2 (soundtrack), fx 3 (crystal), fx 4 (atmosphere), "
    "fx 5 (brightness), fx 6 (goblins), fx 7 (echoes), fx 8 (sci-fi)",
    "sitar, banjo, shamisen, koto, kalimba, bagpipe, fiddle, shanai",
    "tinkle bell, agogo, steel drums, woodblock, "
    "taiko drum, melodic tom, synth drum, reverse cymbal",
    "guitar fret noise, breath noise, seashore, bird tweet, "
    "telephone ring, helicopter, applause, gunshot",
)
PROGRAM_NAMES = tuple(name for family in _FAMILIES for name in family.split(", "))


def programs_named(text: str) -> list[int]:
    """The program with this name; else those with all its words; else those that hold it.

    Case, spaces and punctuation never matter, so "Bag Pipe" and "honky_tonk" are found.
    """
    words = _words(text)
    letters, names = "".join(words), list(enumerate(map(_words, PROGRAM_NAMES)))
    if not words:
        return []
    return (
        [number for number, name in names if letters == "".join(name)]
        or [number for number, name in names if set(words) <= set(name)]
        or [number for number, name in names if letters in "".join(name)]
    )


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", name.lower())
