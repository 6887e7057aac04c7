"""The score languages. Each is a package with a `DIALECT`, imported when it is first needed."""

from importlib import import_module
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from livescore.score.midi_file import MIDI_FILE_SUFFIXES

if TYPE_CHECKING:
    from livescore.dialects.dialect import Dialect

EXTENSIONS = {
    "ahs": (".ahs",),
    "mus": (".mus",),
    "adagio": (".gio", ".adagio"),
    "fomus": (".fms",),
    "csound": (".sco", ".csd"),
    "midi": MIDI_FILE_SUFFIXES,
}
TEXT_DIALECTS = tuple(name for name in EXTENSIONS if name != "midi")


def dialect_named(name: str) -> "Dialect[Any]":
    dialect: Dialect[Any] = import_module(f"{__name__}.{name}").DIALECT
    return dialect


def dialect_name_of(path: PurePath | None) -> str | None:
    suffix = path.suffix.lower() if path else ""
    return next((name for name, suffixes in EXTENSIONS.items() if suffix in suffixes), None)
