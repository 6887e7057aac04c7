"""The live view: a row for each loop and track, with the sounding token lit."""

from collections.abc import Iterator

from livescore.player.protocol import track_names
from livescore.score.errors import cells
from livescore.score.events import Note
from livescore.score.meter import Meter
from livescore.score.pitch import pitch_name
from livescore.score.source import Span, printable
from livescore.score.time import WHOLE_NOTE
from livescore.session.state import SetState
from livescore.session.views import LoopView, TrackNotes
from livescore.ui.cells import Fragments, cut_between_words, fitted
from livescore.ui.theme import track_style

_NAME_WIDTH, _CHANNEL_WIDTH, _GAUGE_WIDTH, _STATE_WIDTH = 11, 5, 8, 10
_TEXT_COLUMN = _NAME_WIDTH + _CHANNEL_WIDTH + _GAUGE_WIDTH + _STATE_WIDTH + 3


def loop_rows(
    loops: list[LoopView], state: SetState, meter: Meter, width: int, height: int
) -> list[Fragments]:
    slots = list(_slots(loops))
    if len(slots) > height:
        # With too little room, a loop's tracks give way before other loops do.
        spare = height - len(loops) - 1
        tracks = [index for index, (_, _, is_track) in enumerate(slots) if is_track]
        dropped = set(tracks[max(0, spare) :])
        kept = [slot for index, slot in enumerate(slots) if index not in dropped][: height - 1]
        more: list[Fragments] = [[("class:quiet", f"and {len(slots) - len(kept)} more")]]
    else:
        kept, more = slots, []
    colours = {id(track): n for n, track in enumerate(track for p in loops for track in p.tracks)}
    rows = [
        _row(view, track, is_track, track_style(colours.get(id(track), 0)), state, meter, width)
        for view, track, is_track in kept
    ]
    return [*rows, *more][:height]


def _slots(loops: list[LoopView]) -> Iterator[tuple[LoopView, TrackNotes | None, bool]]:
    """A loop of one track is one row. Otherwise its tracks are listed under it."""
    for view in loops:
        if len(view.tracks) == 1:
            yield view, view.tracks[0], False
        else:
            yield view, None, False
            yield from ((view, track, True) for track in view.tracks)


def _row(
    view: LoopView,
    track: TrackNotes | None,
    is_track: bool,
    colour: str,
    state: SetState,
    meter: Meter,
    width: int,
) -> Fragments:
    labels = [each.label for each in ([track] if track else view.tracks)] or [""]
    is_audible = any(state.mix.is_audible(view.name, label) for label in labels)
    colour = "class:quiet" if not is_audible else colour if track else ""
    condition = "" if is_audible else "muted"
    if view.is_pending and not is_track:
        condition = "pending"
    elif is_audible and state.mix.soloed:
        condition = "solo"
    name = f" {track.label}" if track and is_track else view.name
    row = [
        (f"{colour} bold", fitted(name, _NAME_WIDTH)),
        ("", f" {fitted(_channels(view, track, state), _CHANNEL_WIDTH)} "),
        (colour, _gauge(view, track)),
        (
            "class:pending" if condition == "pending" else "",
            f" {condition or _length(view, track, meter):{_STATE_WIDTH}}",
        ),
    ]
    room = width - _TEXT_COLUMN - 1
    if not track:
        text = view.take.text
        caption = (
            text.source.name if view.name in state.files else " ".join(text.text[:400].split())
        )
        return [*row, ("class:quiet", cut_between_words(caption, room))]
    lit = track.sounding(view.elapsed) if is_audible and view.elapsed is not None else []
    latest = track.latest(view.elapsed or 0)
    return row + (_source(latest, lit, view.take.text, colour, room) if latest else [])


def _channels(view: LoopView, track: TrackNotes | None, state: SetState) -> str:
    if not track:
        return ""
    routes = (state.routes.get(name) for name in track_names(view.name, track.label))
    route = next(filter(None, routes), None)
    channels = [route.channel] if route and route.channel else track.channels
    return f"ch{channels[0]}{'+' if len(channels) > 1 else ''}" if channels else ""


def _length(view: LoopView, track: TrackNotes | None, meter: Meter) -> str:
    length = track.length if track else view.take.loop.encoded.length
    if not length or (not track and view.take.score.is_endless):
        return ""
    beats = length * meter.unit / WHOLE_NOTE
    count, unit = (beats, "beat") if length % meter.bar else (length // meter.bar, "bar")
    number = f"{count:.0f}" if count >= 100 else f"{count:.3g}"[:4]
    return f"{number} {unit}{'s' * (count != 1)}"


def _gauge(view: LoopView, track: TrackNotes | None) -> str:
    filled, length = 0, max(1, view.take.loop.encoded.length)
    if view.elapsed is not None:
        progress = track.progress(view.elapsed) if track else view.elapsed % length / length
        filled = int(progress * _GAUGE_WIDTH) + 1
    return ("■" * filled).ljust(_GAUGE_WIDTH, "·")


def _source(latest: Note, lit: list[Note], code: Span, colour: str, width: int) -> Fragments:
    """The line that the latest note is written on, turned like a page to keep it in sight."""
    focus = latest.span
    if not focus.source.text:
        return [
            (f"{colour} class:lit", " ".join(pitch_name(n.pitch) for n in lit)[: max(0, width)])
        ]
    text, (_, start, end) = focus.source.text, focus.line
    if focus.source is code.source and code.start <= focus.start < code.end:
        start, end = max(start, code.start), min(end, code.end)
    while start < focus.start and text[start] in " \t":
        start += 1
    near = printable(text[max(start, focus.start - width) : min(end, focus.start + width)])
    width -= min(width // 2, max(0, cells(near) - len(near)))
    before = after = ""
    if end - start > width:
        line_start, line_end, width = start, end, width - 2
        page = max(1, width - min(12, width // 3))
        if focus.end - start > width:
            start = min(start + (focus.start - start) // page * page, end - width)
        end = start + max(0, width)
        if start > line_start:
            before, start = "…", text.find(" ", start - 1, focus.start) + 1 or start
        if end < line_end:
            after, end = "…", max(text.rfind(" ", focus.end, end + 1), 0) or end
    row: Fragments = [("class:quiet", before)]
    tokens = (token for note in lit for token in (note.span, *note.shaped_by))
    for span in sorted({token[1:] for token in tokens if token.source is focus.source}):
        first, last = max(start, span[0]), min(end, span[1])
        if first < last:
            row += [
                ("", printable(text[start:first])),
                (f"{colour} class:lit", printable(text[first:last])),
            ]
            start = last
    return [*row, ("", printable(text[start:end])), ("class:quiet", after)]
