"""Every way out of a Score: MIDI, audio, notation and the text of each dialect."""

from collections.abc import Callable, Iterable
from pathlib import Path

from livescore.dialects import EXTENSIONS, dialect_name_of
from livescore.dialects.writing import PLAIN, Style, write_text
from livescore.dialects.writing.losses import Losses
from livescore.files import write_atomically
from livescore.score.errors import LivescoreError
from livescore.score.grid import quantised
from livescore.score.midi_file import RIFF_SUFFIX, in_riff
from livescore.score.passes import unrolled
from livescore.score.score import Score
from livescore.score.source import printable

SUFFIXES = (*(s for suffixes in EXTENSIONS.values() for s in suffixes if s != ".csd"),)
SUFFIXES += (".wav", ".musicxml", ".svg")

Progress = Callable[[float], object]


def export(
    score: Score,
    output: Path,
    *,
    style: Style = PLAIN,
    bars: int | None = None,
    seed: int = 0,
    grid: int | None = None,
    inputs: Iterable[Path] = (),
    on_progress: Progress | None = None,
) -> tuple[str, ...]:
    """Write one pass, or `bars` bars of the loop, and return what the format could not hold.

    `grid` is one of `GRIDS`. `inputs` are the files that the Score was read from. `on_progress`
    hears how much of a WAV is done, from 0 to 1.
    """
    if output.suffix.lower() not in SUFFIXES:
        raise _refusal(output, f"its extension names no format; use one of {' '.join(SUFFIXES)}")
    if any(_is_same_file(output, path) for path in inputs):
        raise _refusal(output, "the score is read from it; choose another name")
    score = unrolled(score, bars, seed)
    data, losses = _encoded(quantised(score, grid) if grid else score, output, style, on_progress)
    write_atomically(output, data)
    return losses


def midi_file(score: Score) -> tuple[bytes, tuple[str, ...]]:
    """One pass as a Standard MIDI File, and what it could not hold."""
    from livescore.dialects.midi.write import write
    from livescore.player.offline import performance

    score, losses = unrolled(score), Losses("MIDI")
    return write(score, performance(score), losses), losses.lines()


def _encoded(
    score: Score, output: Path, style: Style, on_progress: Progress | None
) -> tuple[bytes, tuple[str, ...]]:
    dialect = dialect_name_of(output)
    if dialect == "midi":
        data, losses = midi_file(score)
        return in_riff(data) if output.suffix.lower() == RIFF_SUFFIX else data, losses
    if dialect:
        text, losses = write_text(score, dialect, style)
        return text.encode(errors="replace"), losses
    if output.suffix.lower() == ".wav":
        from livescore.render.audio import write_wav

        return write_wav(score, on_progress), ()
    from livescore.render.notation import musicxml, svg

    engraving = svg(score) if output.suffix.lower() == ".svg" else musicxml(score)
    return engraving.data, engraving.losses


def _is_same_file(output: Path, path: Path) -> bool:
    try:
        return output.samefile(path)
    except (OSError, ValueError):
        return False


def _refusal(output: Path, reason: str) -> LivescoreError:
    return LivescoreError(printable(f"cannot write {output}: {reason}"))
