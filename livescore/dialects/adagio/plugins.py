"""Loads the Python files that the command line names. No score can ask for one."""

import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import ModuleType

from livescore.dialects.adagio.parser import is_name
from livescore.dialects.adagio.routines import ROUTINE_MARK, last_line_in, summary_of
from livescore.files import read_source
from livescore.score.errors import ScoreError
from livescore.score.source import Source, Span


def load_routines(paths: Sequence[Path]) -> Mapping[str, Callable[..., object]]:
    """Each file's `@routine` functions by lower-case name. A later file's replace an earlier's."""
    routines: dict[str, Callable[..., object]] = {}
    for path in paths:
        source = read_source(path)
        offered = {
            name.lower(): value
            for name, value in vars(_run(path, source)).items()
            if is_name(name) and getattr(value, ROUTINE_MARK, None) is True
        }
        if not offered:
            raise ScoreError(
                _line(source, 1), "this plug-in has no routine; put @routine above a function"
            )
        routines |= offered
    return routines


def _run(path: Path, source: Source) -> ModuleType:
    module = ModuleType(f"livescore_plugin_{path.stem}")
    module.__file__ = file_name = str(path)
    # Dataclasses and pickle look a class's module up by its name.
    sys.modules[module.__name__] = module
    try:
        exec(compile(source.text, file_name, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[module.__name__]
        line = last_line_in(file_name, error)
        if isinstance(error, SyntaxError) and error.filename == file_name:
            line = error.lineno
        message = f"this plug-in failed to load: {summary_of(error)}"
        raise ScoreError(_line(source, line or 1), message) from None
    return module


def _line(source: Source, number: int) -> Span:
    start = sum(len(line) + 1 for line in source.text.split("\n")[: number - 1])
    return Span(source, min(start, len(source.text)), len(source.text)).line
