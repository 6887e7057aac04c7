"""The live view: a row for each loop, track and `:with`, with the sounding tokens lit."""

from collections.abc import Iterator
from functools import lru_cache

from livescore.player.protocol import track_names
from livescore.score.errors import cells
from livescore.score.meter import Meter
from livescore.score.pitch import pitch_name
from livescore.score.source import Span
from livescore.score.time import WHOLE_NOTE, Ticks
from livescore.session.state import SetState
from livescore.session.views import LoopView, TrackNotes
from livescore.ui.cells import Fragments, cut_between_words, fitted
from livescore.ui.excerpts import excerpt
from livescore.ui.theme import track_style

_NAME_WIDTH, _CHANNEL_WIDTH, _GAUGE_WIDTH, _STATE_WIDTH = 11, 5, 8, 10
_TEXT_COLUMN = _NAME_WIDTH + _CHANNEL_WIDTH + _GAUGE_WIDTH + _STATE_WIDTH + 3
_GAUGES = [("■" * filled).ljust(_GAUGE_WIDTH, "·") for filled in range(_GAUGE_WIDTH + 1)]


def loop_rows(
    loops: list[LoopView], state: SetState, meter: Meter, width: int, height: int
) -> list[Fragments]:
    """With too little room, a loop's tracks give way first, and other loops last."""
    slots = list(_slots(loops))
    wanted = len(slots) + len(state.transforms)
    room = height - (wanted > height)
    if wanted > height:
        tracks = [index for index, (_, _, is_track) in enumerate(slots) if is_track]
        dropped = set(tracks[max(0, room - len(loops) - len(state.transforms)) :])
        slots = [slot for index, slot in enumerate(slots) if index not in dropped][:room]
    colours = {track: n for n, track in enumerate(track for p in loops for track in p.tracks)}
    rows = [
        _row(
            view, track, is_track, track_style(colours[track]) if track else "", state, meter, width
        )
        for view, track, is_track in slots
    ]
    if transforms := list(state.transforms.items())[: room - len(rows)]:
        lit = frozenset(token for view in loops for token in view.lit_tokens(state.mix))
        rows += [_transforms_row(name, text, lit, width) for name, text in transforms]
    if wanted > height:
        rows.append([("class:quiet", f"and {wanted - len(rows)} more")])
    return rows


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
    labels = [track.label] if track else [each.label for each in view.tracks] or [""]
    is_audible = any(state.mix.is_audible(view.name, label) for label in labels)
    colour = colour if is_audible else "class:quiet"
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
    room, text = width - _TEXT_COLUMN - 1, view.take.text
    latest = track.latest(view.elapsed or 0) if track else None
    if not (track and latest):
        caption = (
            text.source.name if view.name in state.files else " ".join(text.text[:400].split())
        )
        return [*row, ("class:quiet", cut_between_words(caption * (not is_track), room))]
    lit = track.sounding(view.elapsed) if is_audible and view.elapsed is not None else []
    if not latest.span.source.text:
        names = " ".join(pitch_name(note.pitch) for note in lit)
        return [*row, (f"{colour} class:lit", names[: max(0, room)])]
    tokens = frozenset([token for note in lit for token in (note.span, *note.shaped_by)])
    return row + excerpt(latest.span, tokens, text, colour, room)


def _transforms_row(name: str, text: Span, lit: frozenset[Span], width: int) -> Fragments:
    label = cut_between_words(f":with {name}", width // 2) + " "
    own = frozenset(token for token in lit if token.source is text.source)
    opening = text._replace(end=text.start)
    return [("class:quiet", label), *excerpt(opening, own, text, "", width - cells(label) - 1)]


def _channels(view: LoopView, track: TrackNotes | None, state: SetState) -> str:
    if not track:
        return ""
    channels = track.channels
    if state.routes:
        routes = map(state.routes.get, track_names(view.name, track.label))
        route = next(filter(None, routes), None)
        channels = [route.channel] if route and route.channel else channels
    return f"ch{channels[0]}{'+' if len(channels) > 1 else ''}" if channels else ""


def _length(view: LoopView, track: TrackNotes | None, meter: Meter) -> str:
    length = track.length if track else view.take.loop.encoded.length
    if not length or (not track and view.take.score.is_endless):
        return ""
    return _in_bars_or_beats(length, meter)


@lru_cache
def _in_bars_or_beats(length: Ticks, meter: Meter) -> str:
    beats = length * meter.unit / WHOLE_NOTE
    count, unit = (beats, "beat") if length % meter.bar else (length // meter.bar, "bar")
    number = f"{count:.0f}" if count >= 100 else f"{count:.3g}"[:4]
    return f"{number} {unit}{'s' * (count != 1)}"


def _gauge(view: LoopView, track: TrackNotes | None) -> str:
    if view.elapsed is None:
        return _GAUGES[0]
    if track:
        progress = track.progress(view.elapsed)
    else:
        length = max(1, view.take.loop.encoded.length)
        progress = view.elapsed % length / length
    return _GAUGES[int(progress * _GAUGE_WIDTH) + 1]
