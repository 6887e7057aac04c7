"""The commands that leave a mark at one moment, and the words that follow them."""

from livescore.dialects.builder import checked_meter
from livescore.dialects.mus.phrase import ClefMark, Mark, ProgramMark, VoiceNumber
from livescore.dialects.mus.scanner import Scanner
from livescore.dialects.mus.tokens import CLEFS, COMMANDS, SYNONYMS
from livescore.dialects.mus.values import TempoMark, read_key, read_tempo, whole_number
from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.events import Key
from livescore.score.general_midi import PROGRAM_NAMES, programs_named
from livescore.score.meter import Meter
from livescore.score.source import Span

_MOST_CHOICES = 10


def read_mark(command: Span, scanner: Scanner, voice: VoiceNumber) -> Mark:
    match SYNONYMS.get(command.text, command.text):
        case r"\tempo":
            return _tempo(command, scanner)
        case r"\time":
            return _meter(command, scanner)
        case r"\key":
            return Key(0, *read_key(argument("word", command, scanner)))
        case r"\clef":
            return ClefMark(_clef(argument("word", command, scanner)), voice)
        case r"\instrument":
            return ProgramMark(_program(command, scanner), voice, command)
    hint = did_you_mean(command.text, COMMANDS, f"the commands are {' '.join(COMMANDS)}")
    raise ScoreError(command, f"no command {command.text}{hint}")


def argument(kind: str, command: Span, scanner: Scanner) -> Span:
    return scanner.expect(kind, command, _usage(command))


def number_after(command: Span, scanner: Scanner, most: int) -> int:
    number = argument("number", command, scanner)
    return whole_number(number.text, most, command.text, number)


def _usage(command: Span) -> str:
    example = COMMANDS[SYNONYMS.get(command.text, command.text)].partition(": ")[2]
    return f"{command.text} is written as in {example}"


def _tempo(command: Span, scanner: Scanner) -> TempoMark:
    first = argument("number", command, scanner)
    if scanner.take_if("="):
        return read_tempo(argument("number", command, scanner), base=first)
    return read_tempo(first, base=None)


def _meter(command: Span, scanner: Scanner) -> Meter:
    beats = number_after(command, scanner, 255)
    if not scanner.take_if("/"):
        raise ScoreError(command, _usage(command))
    unit = number_after(command, scanner, 128)
    return checked_meter(0, beats, unit, command._replace(end=scanner.position))


def _program(command: Span, scanner: Scanner) -> int:
    kind, text, name = scanner.take()
    if kind != "string":
        scanner.position = name.start
        return number_after(command, scanner, 128) - 1
    programs = programs_named(text[1:-1])
    if not programs:
        hint = did_you_mean(text[1:-1].lower(), PROGRAM_NAMES, "write its number, from 1 to 128")
        raise ScoreError(name, f"General MIDI has no instrument {text}{hint}")
    if len(programs) > 1:
        choices = ", ".join(f'"{PROGRAM_NAMES[number]}"' for number in programs[:_MOST_CHOICES])
        raise ScoreError(name, f"{text} fits {len(programs)} instruments; write one of {choices}")
    return programs[0]


def _clef(name: Span) -> str:
    if name.text not in CLEFS:
        raise ScoreError(name, f"no clef {name.text}; write one of {', '.join(CLEFS)}")
    return name.text
