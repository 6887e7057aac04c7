"""The programs that these languages come from read our text to the same notes."""

import re
import shutil
import subprocess

import pytest
from hypothesis import example, given, settings

from livescore.dialects.writing import Style, write_text
from livescore.score.events import Track
from tests.export.pieces import assert_same_notes, heard, message, note, piece, scores

STYLES = [Style(), Style(relative=True), Style(minify=True)]
# Nyquist plays whatever follows the 97th byte of a line, and Csound expands macros in comments.
AWKWARD = piece(
    note(0, 1, 60),
    note(1, 2, 67, 58, channel=3),
    title="♯" * 40 + " G4; E5 " * 20 + "$X /* \\",
    tracks=(Track("i1 0 1 1 1\ni1 0 1 1 1 \\"),),
    messages=(
        message(0, [0xF0, *range(30), 0xF7]),
        message(0, [0xB0, 74, 1]),
        message(1, [0xE2, 1, 70]),
    ),
)
ORCHESTRA = """
sr = 100
ksmps = 1
instr 1, 2, 3, 4
prints "NOTE %.6f %.6f %.6f %d\\n", p5, p2, p3, p4
endin
"""
LISTING = """
(setf piece (seq-create))
(seq-read piece (open "piece.gio"))
(seq-reset piece)
(do ((e (seq-get piece) (seq-get piece))) ((eq (seq-tag e) seq-done-tag))
  (if (eq (seq-tag e) seq-note-tag) (format t "~%NOTE ~A ~A ~A ~A ~A~%"
    (seq-pitch e) (seq-time e) (seq-duration e) (seq-velocity e) (seq-channel e)))
  (seq-next piece))
(exit)
"""


def needs(program, package):
    return pytest.mark.skipif(not shutil.which(program), reason=f"needs Debian's {package}")


def notes_printed_by(command, folder, typed=""):
    done = subprocess.run(
        command, cwd=folder, input=typed.encode(), capture_output=True, timeout=60, check=True
    )
    printed = (done.stdout + done.stderr).decode(errors="replace")
    assert not re.search("Error:|WARNING", printed), printed
    return [list(map(float, row.split())) for row in re.findall(r"NOTE ([0-9. ]+)\n", printed)]


@needs("csound", "csound")
@pytest.mark.parametrize("style", STYLES)
@settings(max_examples=12)
@given(score=scores())
@example(score=AWKWARD)
def test_csound_plays_our_score(score, style, tmp_path):
    (tmp_path / "piece.orc").write_text(ORCHESTRA)
    (tmp_path / "piece.sco").write_bytes(write_text(score, "csound", style).text.encode())
    rows = notes_printed_by(["csound", "-n", "-d", "-m0", "piece.orc", "piece.sco"], tmp_path)
    assert_same_notes([(key, at, at + seconds) for key, at, seconds, _ in rows], heard(score))
    assert sorted((row[0], row[3]) for row in rows) == sorted(n[3:5] for n in score.notes)


@needs("ny", "nyquist")
@pytest.mark.parametrize("style", STYLES)
@settings(max_examples=12)
@given(score=scores())
@example(score=AWKWARD)
def test_nyquist_reads_our_adagio(score, style, tmp_path):
    (tmp_path / "piece.gio").write_bytes(write_text(score, "adagio", style).text.encode())
    rows = notes_printed_by(["ny"], tmp_path, LISTING)
    found = [(key, at / 1000, (at + ms) / 1000) for key, at, ms, _, _ in rows]
    # Nyquist cuts each time and each duration down to whole milliseconds.
    assert_same_notes(found, heard(score), tolerance=0.003)
    assert sorted((r[0], r[3], r[4] + 1) for r in rows) == sorted(n[3:6] for n in score.notes)
