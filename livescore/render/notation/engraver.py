"""A Score as MusicXML, through music21."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import gcd
from typing import Any
from xml.etree import ElementTree

import music21
from music21.musicxml.m21ToXml import ScoreExporter

from livescore.dialects.writing.bars import BarLines
from livescore.dialects.writing.losses import Losses
from livescore.render.notation.barring import Bar, bars_until
from livescore.render.notation.marks import add_signs, spanners, tempo_words, words
from livescore.render.notation.measures import CLEFS, StaffWriter, quarters
from livescore.render.notation.parts import PrintedPart, parts_of
from livescore.render.notation.quantising import written_start
from livescore.score.errors import LivescoreError
from livescore.score.limits import MAX_LENGTH
from livescore.score.meter import Meter
from livescore.score.midi import DRUM_CHANNEL
from livescore.score.score import Score
from livescore.score.source import printable
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT, WHOLE_NOTE, Ticks

# Each takes music21 about a millisecond.
MOST_NOTES = 100_000
MOST_BARS_OF_ALL_STAVES = 50_000

_METER_GRID = BEAT // 32
_LEAST_TEMPO_CHANGE = 0.02
_LONGEST_NAME = 40
_DOCTYPE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE score-partwise PUBLIC '
    '"-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">\n'
)


class _Spanners(music21.spanner.SpannerBundle):  # type: ignore[misc]
    """music21 tries every slur against every note, which takes minutes in a long piece."""

    def getBySpannedElement(self, element: Any) -> Any:  # noqa: N802
        return music21.spanner.SpannerBundle(element.getSpannerSites())


def engraved(score: Score, losses: Losses) -> str:
    score = _for_the_page(score, losses)
    bars = BarLines(score.meters)
    _refuse_excess(score, bars)
    parts = parts_of(score, bars, losses)
    voices = [voice for part in parts for staff in part.staves for voice in staff.voices]
    chords = [chord for voice in voices for chord in voice]
    # A played piece ends a hair past its last bar line.
    end = max(1, score.end - BEAT // 8, *(max(chord.end, chord.start + 1) for chord in chords))
    all_bars = list(bars_until(bars, end))
    _add_moved_signatures(score, all_bars, losses)
    page = music21.stream.Score()
    page.metadata = music21.metadata.Metadata(title=printable(score.title))
    for number, part in enumerate(parts, 1):
        _add_part(page, part, number, all_bars, losses)
    texts = [(time, words(text, style="bold")) for time, text in tempo_words(chords).items()]
    _add_tempos(page.parts[0], [*_tempo_marks(score, end, losses), *texts], all_bars)
    grain = gcd(_METER_GRID, *(time for chord in chords for time in (chord.start, chord.end)))
    return _as_text(page, grain, has_title=bool(score.title.strip()))


def _for_the_page(score: Score, losses: Losses) -> Score:
    meters: dict[Ticks, Meter] = {}
    for meter in score.meters:
        start = round(meter.start / _METER_GRID) * _METER_GRID
        losses.add("a change of meter off the beat", start != meter.start, "moved")
        meters[start] = meter._replace(start=start)
    clefs = tuple(clef for clef in score.clefs if clef.name in CLEFS)
    losses.add("other clefs", len(score.clefs) - len(clefs))
    losses.add_from(score, "ports", "requests for MIDI clock")
    notes = (note for note in score.notes if not (note.written and note.written.is_ornament))
    return score._replace(
        notes=tuple(sorted(notes, key=written_start)), meters=tuple(meters.values()), clefs=clefs
    )


def _refuse_excess(score: Score, bars: BarLines) -> None:
    spans = [(written_start(note), written_start(note) + note.length) for note in score.notes]
    heads = sum(1 + (end - start) // bars.meter_at(start).bar for start, end in spans)
    last = max([score.end, *(end for _, end in spans)])
    staves = max(1, len({(note.track, note.channel) for note in score.notes}))
    if heads > MOST_NOTES or bars.number(last) * staves > MOST_BARS_OF_ALL_STAVES:
        raise LivescoreError(
            f"staff notation takes up to {MOST_NOTES:,} notes and {MOST_BARS_OF_ALL_STAVES:,} "
            "bars in all its parts; take a part of this with --bars"
        )


def _add_moved_signatures(score: Score, bars: Sequence[Bar], losses: Losses) -> None:
    lines = {bar.start for bar in bars}
    starts = [key.start for key in score.keys] + [clef.start for clef in score.clefs]
    moved = sum(start not in lines for start in starts if start < bars[-1].end)
    losses.add("a key or clef inside a bar", moved, "moved to its start")


def _add_part(
    page: Any, part: PrintedPart, number: int, bars: Sequence[Bar], losses: Losses
) -> None:
    streams, drawn = [], []
    for staff in part.staves:
        stream = music21.stream.PartStaff() if len(part.staves) > 1 else music21.stream.Part()
        stream.insert(0, _instrument(part, number))
        writer = StaffWriter(staff, part.keys)
        measures = [writer.measure(bar, index) for index, bar in enumerate(bars, 1)]
        measures[-1].rightBarline = "final"
        for bar, measure in zip(bars, measures, strict=True):
            stream.coreInsert(quarters(bar.start), measure)
        stream.coreElementsChanged()
        page.insert(0, stream)
        streams.append(stream)
        drawn += writer.drawn
    drawn.sort(key=lambda each: (each.chord.start, each.chord.end > each.chord.start))
    for each in drawn:
        add_signs(each, losses)
    for spanner in spanners(drawn):
        page.insert(0, spanner)
    if len(streams) > 1:
        page.insert(0, music21.layout.StaffGroup(streams, symbol="brace", barTogether=True))


def _instrument(part: PrintedPart, number: int) -> Any:
    instrument = music21.instrument.Instrument()
    usual_name = ""
    if part.channel == DRUM_CHANNEL:
        usual_name = "Drums"
    elif part.program is not None:
        instrument.midiProgram = part.program
        usual_name = music21.instrument.instrumentFromMidiProgram(part.program).instrumentName
    instrument.partName = printable(part.name)[:_LONGEST_NAME].strip() or usual_name
    instrument.partId, instrument.instrumentId = f"P{number}", f"P{number}-I1"
    instrument.midiChannel = part.channel - 1
    return instrument


def _add_tempos(staff: Any, marks: Iterable[tuple[Ticks, Any]], bars: Sequence[Bar]) -> None:
    measures = list(staff.getElementsByClass("Measure"))
    for time, mark in marks:
        index = bisect_right(bars, time, key=lambda bar: bar.start) - 1
        bar = bars[index]
        measures[index].voices[0].insert(quarters(bar.pulse_at(time).start - bar.start), mark)


def _tempo_marks(score: Score, end: Ticks, losses: Losses) -> Iterator[tuple[Ticks, Any]]:
    """A performance changes tempo on every beat; a page shows only the changes that are clear."""
    opening = Tempo(0, score.default_bpm)
    tempos = list({tempo.start: tempo for tempo in (opening, *score.tempos)}.values())
    shown: Tempo | None = None
    for tempo, following in pairwise([*tempos, tempos[-1]._replace(start=MAX_LENGTH)]):
        if tempo.start >= end:
            return
        if not shown or _is_clear_change(shown, tempo, following):
            shown, bpm = tempo, round(float(tempo.bpm), 1)
            yield tempo.start, music21.tempo.MetronomeMark(number=bpm if bpm % 1 else int(bpm))
        elif tempo.bpm != shown.bpm:
            losses.add("every small change of tempo")
        if tempo.glides and following.bpm != tempo.bpm:
            yield tempo.start, words("accel." if following.bpm > tempo.bpm else "rit.")


def _is_clear_change(shown: Tempo, tempo: Tempo, following: Tempo) -> bool:
    is_fleeting = following.start - tempo.start <= BEAT and tempo.start - shown.start < WHOLE_NOTE
    return not is_fleeting and abs(tempo.bpm / shown.bpm - 1) >= _LEAST_TEMPO_CHANGE


def _as_text(page: Any, grain: Ticks, *, has_title: bool) -> str:
    exporter = ScoreExporter(page, makeNotation=False)
    exporter.spannerBundle = _Spanners(list(page.spanners))
    # With no memory of the channels in use, it lets parts share one.
    exporter.midiChannelList = deque(maxlen=0)
    # music21's own count of divisions cannot hold elevens or thirteens, and has no other setting.
    usual = music21.defaults.divisionsPerQuarter
    music21.defaults.divisionsPerQuarter = BEAT // grain
    try:
        root = exporter.parse()
    finally:
        music21.defaults.divisionsPerQuarter = usual
    # music21 names itself as the composer, and makes up a title.
    made_up = ["identification/creator", "movement-title", *([] if has_title else ["work"])]
    for path in made_up:
        for element in root.findall(path):
            root.find(f"{path}/..").remove(element)
    ElementTree.indent(root)
    return _DOCTYPE + ElementTree.tostring(root, encoding="unicode") + "\n"
