"""The built-in instruments, with their General MIDI programs and keys."""

from typing import NamedTuple

from livescore.dialects.fomus.text.settings import NO_SETTINGS, Settings


class Inst(NamedTuple):
    """Percussion has no program, and a keyboard no one clef."""

    program: int | None
    clef: str = ""
    settings: Settings = NO_SETTINGS


def _named(program: int | None, clef: str, names: str) -> dict[str, Inst]:
    return dict.fromkeys(names.split(), Inst(program, clef))


DEFAULT_INSTRUMENT = Inst(0)
PERCUSSION = Inst(None, "percussion")
BOWED_PROGRAMS = range(40, 44)
PIZZICATO_PROGRAM = 45

# These take any key or size before their names: bflat-trumpet, bass-clarinet.
_FAMILIES = {
    **_named(56, "treble", "trumpet cornet"),
    **_named(57, "bass", "trombone"),
    **_named(60, "treble", "alto-horn wagner-tuba"),
    **_named(71, "treble", "clarinet"),
}
INSTRUMENTS = {
    "default": DEFAULT_INSTRUMENT,
    "percussion": PERCUSSION,
    **_named(0, "", "piano"),
    **_named(4, "", "electric-piano"),
    **_named(6, "", "harpsichord"),
    **_named(8, "", "celesta"),
    **_named(9, "treble", "glockenspiel"),
    **_named(11, "treble", "vibraphone"),
    **_named(12, "", "marimba"),
    **_named(13, "treble", "xylophone"),
    **_named(14, "treble", "chimes"),
    **_named(16, "", "harmonium"),
    **_named(19, "", "organ-manuals"),
    **_named(19, "bass", "organ-pedals"),
    **_named(21, "", "accordion"),
    **_named(22, "treble", "harmonica"),
    **_named(24, "treble", "guitar ukulele mandolin"),
    **_named(32, "bass", "bass-guitar"),
    **_named(40, "treble", "violin"),
    **_named(41, "alto", "viola"),
    **_named(42, "bass", "cello"),
    **_named(43, "bass", "contrabass"),
    **_named(46, "", "harp troubadour-harp"),
    **_named(47, "bass", "timpani"),
    **_named(52, "treble", "soprano mezzo-soprano contralto soprano-choir alto-choir"),
    **_named(53, "treble", "tenor tenor-8down tenor-choir"),
    **_named(53, "bass", "baritone bass bass-choir"),
    **_named(56, "treble", "flugelhorn"),
    **_named(58, "bass", "tuba baritone-tuba euphonium"),
    **_named(60, "treble", "horn"),
    **_named(64, "treble", "soprano-saxophone sopranino-saxophone"),
    **_named(65, "treble", "alto-saxophone"),
    **_named(66, "treble", "tenor-saxophone"),
    **_named(67, "bass", "baritone-saxophone bass-saxophone contrabass-saxophone"),
    **_named(68, "treble", "oboe oboe-damore"),
    **_named(69, "treble", "english-horn baritone-oboe heckelphone"),
    **_named(70, "bass", "bassoon contrabassoon"),
    **_named(71, "treble", "basset-horn"),
    **_named(72, "treble", "piccolo"),
    **_named(73, "treble", "flute alto-flute bass-flute"),
    **_named(105, "treble", "banjo"),
    **_FAMILIES,
}
DRUM_KEYS = {
    "bass-drum": 35,
    "side-stick": 37,
    "snare-drum": 38,
    "hand-clap": 39,
    "low-floortom": 41,
    "closed-hihat": 42,
    "high-floortom": 43,
    "pedal-hihat": 44,
    "low-tom": 45,
    "open-hihat": 46,
    "lowmid-tom": 47,
    "highmid-tom": 48,
    "crash-cymbal": 49,
    "high-tom": 50,
    "ride-cymbal": 51,
    "chinese-cymbal": 52,
    "ride-bell": 53,
    "tambourine": 54,
    "splash-cymbal": 55,
    "cowbell": 56,
    "vibraslap": 58,
    "high-bongo": 60,
    "low-bongo": 61,
    "high-conga": 63,
    "low-conga": 64,
    "high-timbale": 65,
    "low-timbale": 66,
    "high-agogo": 67,
    "low-agogo": 68,
    "cabasa": 69,
    "maracas": 70,
    "whistle": 71,
    "guiro": 73,
    "claves": 75,
    "high-woodblock": 76,
    "low-woodblock": 77,
    "cuica": 79,
    "triangle": 81,
}


def built_in(name: str) -> Inst | None:
    kin = (instrument for family, instrument in _FAMILIES.items() if name.endswith(f"-{family}"))
    return INSTRUMENTS.get(name) or next(kin, None)
