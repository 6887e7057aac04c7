"""The words for General MIDI's drums."""

_DRUM_WORDS = {
    "bd kick": 36,
    "rim": 37,
    "sd snare sn": 38,
    "cp clap": 39,
    "hh hat": 42,
    "lt": 45,
    "oh": 46,
    "mt": 47,
    "cr": 49,
    "ht": 50,
    "rd": 51,
    "tb": 54,
    "cb": 56,
    "sh": 70,
}
DRUMS = {word: key for words, key in _DRUM_WORDS.items() for word in words.split()}
