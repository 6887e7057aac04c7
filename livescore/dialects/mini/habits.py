"""The way out of each mistake, above all of those that Tidal and Strudel players make by habit."""

import re
from collections.abc import Iterable

from livescore.dialects.mini.tokens import SETTINGS
from livescore.patterns.table import SOURCES, TRANSFORMS, Transform
from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.source import Span


def _each(hints: dict[str, str]) -> dict[str, str]:
    return {name.lower(): hint for names, hint in hints.items() for name in names.split()}


_EFFECTS = _each(
    {
        "lpf cutoff ctf hpf bpf djf": "cc cutoff 80",
        "lpq resonance": "cc resonance 80",
        "room size roomsize sz dry": "cc reverb 80",
        "pan": "cc pan 20",
        "attack decay release adsr": "cc attack 80",
        "delay delaytime delayfeedback": "echo 3 3/16 0.6",
        "s sound": "program 33",
        "speed accelerate": "add 12",
        "chop striate slice splice loopAt begin end cut": "ply 2",
        "amp postgain": "gain 0.5",
        "orbit": "ch 2",
        "crush coarse shape distort vowel squiz phaser tremolo leslie fm vib": "cc 74 80",
    }
)
_OTHER_NAMES = _each(
    {
        "jux juxBy layer": "superimpose (rev | ch 2)",
        "n up": "note P",
        "velocity": "vel 100",
        "sustain dur": "legato 0.5",
        "midichan channel": "ch 2",
        "midi": "port NAME",
        "ccn ccv control": "cc 74 80",
        "progNum": "program 33",
        "transpose": "add 7",
        "firstOf": "every 4 rev",
        "density hurry": "fast 2",
        "sparsity": "slow 2",
        "stut": "echo 3 3/16 0.6",
        "swingBy": "swing 62",
        "almostNever almostAlways": "sometimesBy 0.1 F",
        "seg": "segment 8",
        "arpeggiate": "arp up",
        "euclidRot": "euclid 3 8 2",
        "scramble": "shuffle 4",
    }
)
_OTHER_WORDS = _each(
    {
        "setcps setcpm cps bpm": "tempo 124, on a line of its own",
        "hush": ":stop all",
        "silence r": "~",
        "cat slowcat": "<a b>",
        "seq fastcat": "[a b]",
        "choose": "[a | b]",
    }
)
_SAMPLES = _each({"arpy bass casio jazz metal east crow piano drum pluck sax superpiano": ""})
_WORD_AFTER = re.compile(r" *(\w+)")
_MISPLACED = {
    **dict.fromkeys("]>})", "this {} closes nothing; take it out"),
    **dict.fromkeys("_!@*/?", "{} follows a step in a pattern, as in [c4@3 e4*2]"),
    "|": "a pattern comes before |, as in c4 e4 | rev",
    "%": "% follows braces, as in {{c e g}}%4",
    "..": ".. goes between two numbers, as in 0 .. 7",
    ",": "arguments are parted by spaces, and layers in one go in brackets, as in add [0,7]",
    ".": "transforms are joined by |, as in c4 e4 | fast 2 | rev",
    "#": "transforms are joined by |, as in c4 e4 | gain 0.5; a comment starts with //",
    "$": "$ goes just before a block's name; a track is written drums: bd sd | fast 2",
    '"': 'this quote is never closed; add " on the same line',
}


def usage(row: Transform) -> str:
    return f"write {row.form}, as in {row.example}"


def misplaced(at: Span) -> ScoreError:
    following = _WORD_AFTER.match(at.source.text, at.end)
    if at.text == "#" and following and following[1].lower() in _EFFECTS:
        return no_transform(Span(at.source, *following.span(1)))
    if len(at.text) > 1 and at.text.startswith('"'):
        return ScoreError(
            at,
            "this plays MIDI, and a pattern needs no quotes and no s or note: write bd sd, "
            'or [0 7] in an argument; a file is file "NAME"',
        )
    message = _MISPLACED.get(at.text, "{} has no meaning here; take it out, or put | before it")
    return ScoreError(at, message.format(at.text))


def called(name: Span) -> ScoreError | None:
    """For a word with an opening parenthesis straight after it, if that is a function's call."""
    word = name.text.lower()
    if word in map(str.lower, TRANSFORMS) and word != "note":
        return ScoreError(name, _MISPLACED["."])
    if word in _OTHER_WORDS:
        return ScoreError(name, f"there is no {name.text} here; write {_OTHER_WORDS[word]}")
    is_known = word in _EFFECTS or word in _OTHER_NAMES
    return no_transform(name) if is_known and word not in ("s", "sound", "n") else None


def one_too_many(at: Span, row: Transform) -> ScoreError:
    if at.text in ("#", "$"):
        return misplaced(at)
    if at.text.lower() in map(str.lower, TRANSFORMS):
        return ScoreError(at, f"{at.text} is another transform; put | before it")
    return ScoreError(at, f"{row.name} has an argument too many; {usage(row)}")


def no_transform(at: Span) -> ScoreError:
    word = at.text.lower()
    if word in _EFFECTS:
        return ScoreError(
            at, f"{at.text} works on audio, and this plays MIDI; try {_EFFECTS[word]}"
        )
    if word in _OTHER_NAMES:
        hint = f"; write {_OTHER_NAMES[word]}"
    elif word in SOURCES:
        hint = f"; it starts a chain, as in {SOURCES[word].example}"
    else:
        hint = _nearest(word, TRANSFORMS, "see :help mini. A choice goes in brackets: [a | b]")
    return ScoreError(at, f"no transform named {at.text}{hint}")


def no_word(at: Span, wanted: str, known: Iterable[str], way_out: str) -> ScoreError:
    word = at.text.lower()
    if word in SOURCES:
        hint = f"; write it in parentheses, as ({SOURCES[word].form})"
    elif word in map(str.lower, TRANSFORMS):
        hint = "; a transform comes after |, as in c4 e4 | rev"
    elif word in _OTHER_WORDS:
        hint = f"; write {_OTHER_WORDS[word]}"
    else:
        hint = _nearest(word, known, way_out)
    return ScoreError(at, f"{at.text} is not {wanted}{hint}")


def no_note(at: Span, drums: Iterable[str]) -> ScoreError:
    """Any word at all may be a sample's name, so this is said whatever else is."""
    is_sample = at.text.lower().partition(":")[0] in _SAMPLES
    known = () if is_sample else (*drums, *SETTINGS, *SOURCES)
    wanted = "a note or a drum (this plays MIDI, not samples)"
    return no_word(at, wanted, known, "write a pitch such as c4, or a drum such as bd, sd or hh")


def _nearest(word: str, known: Iterable[str], otherwise: str) -> str:
    spellings = {name.lower(): name for name in known}
    hint = did_you_mean(word, spellings, otherwise)
    found = hint.removeprefix("; did you mean ").removesuffix("?")
    return f"; did you mean {spellings[found]}?" if found in spellings else hint
