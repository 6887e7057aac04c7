import mido
import pytest

from livescore.player.protocol import Change, PortSettings, Record, Route, Settings
from tests.support.loops import line, loop, message, meter, note, play, run, tempo
from tests.support.simulation import SimulatedPlayer

QUARTERS = run(60, 61, 62, 63)


@pytest.fixture
def path(tmp_path):
    return str(tmp_path / "take.mid")


def recorded(path):
    """The second and the bytes of each message."""
    seconds, messages = 0, []
    for each in mido.MidiFile(path):
        seconds += each.time
        if not each.is_meta:
            messages.append((seconds, bytes(each.bytes())))
    return messages


def beats_of_notes(track, file):
    tick, beats = 0, []
    for each in track:
        tick += each.time
        if each.type == "note_on":
            beats.append(tick / file.ticks_per_beat)
    return beats


def test_the_file_is_what_the_port_got_with_the_tempo_changes_and_without_the_clock(path):
    player = SimulatedPlayer(Settings(clock_out=True))
    player.send(Record(path))
    player.advance(seconds=3)
    events = [tempo(0, 120), tempo(1, 75), meter(0, 3), message(0, b"\xf0\x01\x02\xf7")]
    player.send(play(a=loop([*events, *run(60, 61.5, 62)], 3, conducts=True)))
    player.advance(beats=4.3)
    player.send(play("now", 151))
    player.advance(beats=3)
    assert player.status.recording == path
    player.close()
    got = [each for each in player.port.arrivals if each.data[0] <= 0xF0]
    seconds, messages = zip(*recorded(path), strict=True)
    assert list(messages) == [each.data for each in got]
    assert seconds == pytest.approx([each.seconds - 3 for each in got], abs=0.001)
    file = mido.MidiFile(path)
    assert beats_of_notes(file.tracks[1], file) == list(range(8))
    assert [each.numerator for each in file.tracks[0] if each.type == "time_signature"] == [3]


def test_each_port_has_a_track_and_latency_does_not_move_it_off_the_beat(path):
    settings = Settings("one", ports={"two": PortSettings(latency_ms=40)})
    player = SimulatedPlayer(settings, ports=["one", "two ♯"])
    player.send(Record(path))
    player.send(Change(loops={n: loop(QUARTERS) for n in "ab"}, routes={"b": Route("two")}))
    player.advance(beats=4)
    player.send(Record(None))
    player.advance(beats=4)
    file = mido.MidiFile(path, charset="utf-8")
    assert {track.name: beats_of_notes(track, file) for track in file.tracks[1:]} == {
        "one": [0, 1, 2, 3],
        "two ♯": [0, 1, 2, 3],
    }
    assert player.status.recording is None


def test_begun_part_way_it_keeps_the_bar_lines_and_the_sounds(player, path):
    player.send(play(a=loop([message(0, b"\xc0\x21"), *QUARTERS])))
    player.advance(beats=5.25)
    player.send(Record(path))
    player.advance(beats=1.5)
    player.close()
    assert [(seconds, data[1]) for seconds, data in recorded(path)] == [
        (0, 0x21),
        (1, 62),
        (1.25, 62),
    ]


def test_the_file_on_disk_is_always_whole_with_no_note_left_on(player, path):
    player.send(Record(path))
    player.send(line([note(0, 40, 16), note(2, 60)]))
    player.advance(beats=4)
    assert [data[:2] for _, data in recorded(path)] == [b"\x90(", b"\x90<", b"\x80<", b"\x80("]


@pytest.mark.parametrize("name", ["missing/take.mid", "."])
def test_a_file_that_cannot_be_written_is_reported_and_the_music_goes_on(player, tmp_path, name):
    player.send(Record(str(tmp_path / name)))
    player.send(play(a=loop(QUARTERS)))
    player.advance(beats=4)
    assert sum("cannot record" in text for text in player.notices()) == 1
    assert player.status.recording is None
    assert len(player.pitches()) == 4
