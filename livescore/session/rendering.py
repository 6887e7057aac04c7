"""A saved set as a Score: what a port would get from playing it, song and all."""

from fractions import Fraction

from livescore.config.configuration import Configuration
from livescore.dialects.context import Context
from livescore.player.offline import OfflinePlayer, Sent
from livescore.player.protocol import Notice
from livescore.score.errors import LivescoreError, Remark, ScoreError
from livescore.score.events import Message, Note, Track
from livescore.score.limits import MAX_EVENTS
from livescore.score.meter import COMMON_TIME
from livescore.score.midi import NOTE_OFF, NOTE_ON, SYSEX, channel_of
from livescore.score.score import Score
from livescore.score.source import Source, Span
from livescore.session.compiled import CompiledSet
from livescore.session.draft import Reply
from livescore.session.notices import ReloadNotice
from livescore.session.session import Session

_MOST_BARS = 10_000


def score_of_set(
    source: Source,
    configuration: Configuration,
    context: Context,
    *,
    bars: int | None = None,
    seed: int = 0,
) -> Score:
    """So many bars; or else once round the song, or once through the longest loop."""
    at, player = source.span._replace(end=0), OfflinePlayer()
    notices: list[Notice | ReloadNotice | Reply] = []
    session = Session(
        player, notices.append, configuration=configuration, options=context.options, seed=seed
    )
    with session.editing() as draft:
        draft.load(source)
        draft.update(cues=(), thru=None)
    bars = bars or _bars_in(session.compiled)
    if not bars:
        raise ScoreError(at, "nothing plays in this set; start a loop and save it again")
    if bars > _MOST_BARS:
        raise LivescoreError(f"{bars} bars are too many; give --bars up to {_MOST_BARS}")
    for bar in range(bars):
        for error in session.compiled.errors.values():
            raise error
        session.feed()
        player.play_bar()
        if len(player.sent) > 2 * MAX_EVENTS:
            raise ScoreError(at, f"this has too many notes; give --bars under {bar + 1}")
        if bar + 1 < bars:
            session.keep_time()
    end = player.finish()
    context.files.update(session.compiled.paths)
    problems = [
        n.text.partition("\n")[0] for n in notices if not isinstance(n, Reply) and n.is_problem
    ]
    return _score(player.sent, at)._replace(
        tempos=tuple(player.tempos),
        default_bpm=Fraction(player.tempos[0].bpm),
        meters=tuple(player.meters),
        end=end,
        remarks=tuple(Remark(at, text) for text in dict.fromkeys(problems)),
    )


def _bars_in(compiled: CompiledSet) -> int:
    if song := compiled.state.song:
        return song.bars
    for error in compiled.errors.values():
        raise error
    longest = max((take.loop.encoded.length for take in compiled.takes.values()), default=0)
    return -(-longest // (compiled.state.meter or COMMON_TIME).bar)


def _score(sent: list[Sent], at: Span) -> Score:
    """With a track for each channel, as the loops come and go."""
    channels = sorted({channel_of(data) for _, _, data in sent if data[0] < SYSEX}) or [1]
    notes: list[Note] = []
    messages, held = [], {}
    for time, _, data in sent:
        kind, channel = data[0] & 0xF0, channel_of(data) if data[0] < SYSEX else channels[0]
        track = channels.index(channel)
        if kind not in (NOTE_ON, NOTE_OFF):
            messages.append(Message(time, data, track, at))
        elif kind == NOTE_ON and data[2]:
            held[channel, data[1]] = len(notes)
            notes.append(Note(time, 0, 0, data[1], data[2], channel, track, at))
        elif (index := held.pop((channel, data[1]), None)) is not None:
            length = time - notes[index].start
            notes[index] = notes[index]._replace(duration=length, length=length)
    tracks = tuple(Track(f"channel {channel}") for channel in channels)
    return Score(tuple(notes), tuple(messages), tracks)
