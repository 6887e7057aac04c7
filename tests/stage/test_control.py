"""`livescore send`, and the socket that it reaches a set by."""

import os
import socket
import stat
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from livescore.score.errors import LivescoreError
from livescore.score.source import Source
from livescore.stage.control import client, server
from livescore.stage.control.channel import MAX_REQUEST_BYTES, addresses, connect
from livescore.stage.control.client import running_set
from livescore.stage.control.listener import Listener
from tests.support.editor import LIVESCORE, reachable_set
from tests.support.stage import eventually

on_a_socket = pytest.mark.unix("Windows has a pipe instead")


@pytest.fixture
def stage():
    with reachable_set() as stage:
        yield stage


def send(*arguments, piped=b""):
    done = subprocess.run([*LIVESCORE, "send", *arguments], input=piped, capture_output=True)
    out, err = (text.decode().replace("\r\n", "\n") for text in (done.stdout, done.stderr))
    return done.returncode, out, err


def evaluate(text, path=None):
    with running_set() as chosen:
        return chosen.evaluate(Source("sent", text, path))


def caller():
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(60)
    connection.connect(str(addresses()[os.getpid()]))
    return connection


@contextmanager
def real_set(folder):
    command = [*LIVESCORE, "--port", "screen", "--no-realtime"]
    before = addresses().keys()
    with subprocess.Popen(
        command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL
    ) as process:
        eventually(lambda: addresses().keys() - before)
        # On Windows `process` is only a launcher.
        yield process, *(addresses().keys() - before)


def test_an_entry_plays_and_its_answer_is_printed(stage):
    assert send(":loop", "a", "c4 e") == (0, "", "")
    assert stage.hear(4) == [60, 64, 60, 64]
    assert send(":loops")[1].split()[:3] == ["a", "2", "beats"]


def test_a_mistake_goes_to_standard_error_and_changes_nothing(stage):
    status, out, err = send("-", piped=b":loop a c\r\n:loop b c ?\r\n")
    assert (status, out) == (1, "")
    assert err.startswith("<stdin>:2:11: ")
    assert stage.hear(4) == []


def test_an_entry_in_another_dialect_leaves_the_prompt_in_its_own(stage):
    assert send("--dialect", "adagio", ":loop a FS4 Q")[0] == 0
    assert stage.hear(2) == [66, 66]
    assert stage.session.compiled.state.dialect == "ahs"


def test_an_entry_from_a_file_includes_from_beside_it(stage, tmp_path):
    (tmp_path / "part.ahs").write_text("g1", encoding="utf-8")
    assert not evaluate("`part.ahs`", tmp_path / "set.ahs").error
    assert stage.hear(1) == [67]


def test_warnings_and_rolls_come_back(stage):
    evaluate(":tempo 90")
    assert "a loop follows the clock" in evaluate(":loop a T100 c").warnings
    assert "C4" in evaluate(":roll").text


def test_send_loads_none_of_the_set():
    code = "import sys, livescore.cli.editors; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = ("livescore.session", "livescore.player", "multiprocessing", "asyncio", "pickle")
    assert "livescore.stage.control.client" in loaded
    assert [name for name in loaded if name.startswith(heavy)] == []


def test_with_none_running_it_says_how_to_start_one():
    status, _, err = send("c")
    assert status == 1
    assert "no livescore is running; start one" in err


def test_among_several_one_is_chosen_and_quits_after_answering(stage, tmp_path):
    with real_set(tmp_path) as (process, pid):
        status, _, err = send("c")
        assert status == 1
        assert all(word in err for word in ("--to", str(pid), str(os.getpid()), tmp_path.name))

        with running_set(playing=tmp_path / "set.ahs") as nearest:
            assert nearest.pid == pid
        (tmp_path / "set.ahs").write_text("c", encoding="utf-8")
        stage.evaluate(f":watch {tmp_path / 'set.ahs'}")
        with running_set(playing=tmp_path / "set.ahs") as watching:
            assert watching.pid == os.getpid()

        assert send("--to", str(pid), ":quit") == (0, "", "")
        assert process.wait(60) == 0
    assert list(addresses()) == [os.getpid()]


def test_play_is_reached_too_even_while_it_waits_for_its_port(tmp_path):
    (tmp_path / "long.ahs").write_text("c1*999", encoding="utf-8")
    command = [*LIVESCORE, "play", "long.ahs", "--port", "no such port", "--no-realtime"]
    with subprocess.Popen(command, cwd=tmp_path, stdin=subprocess.DEVNULL) as process:
        eventually(addresses)
        assert send(":quit") == (0, "", "")
    assert (process.returncode, addresses()) == (0, {})


def test_an_address_left_by_a_crash_is_passed_over_and_cleared_away():
    crash = "import os, livescore.stage.control.listener as l; _ = l.Listener(); os._exit(0)"
    subprocess.run([sys.executable, "-c", crash], check=True)
    assert len(addresses()) == 1
    with pytest.raises(LivescoreError, match="no livescore is running"):
        running_set()
    with reachable_set():
        assert not evaluate("c").error
        eventually(lambda: list(addresses()) == [os.getpid()])
    assert not addresses()


@on_a_socket
def test_a_set_that_does_not_answer_is_not_given_the_entry(monkeypatch):
    monkeypatch.setattr(client, "PATIENCE_SECONDS", 0.01)
    suspended = Listener()
    with pytest.raises(LivescoreError, match="does not answer; if it is suspended, type fg"):
        evaluate("c")
    call = suspended.accept()
    assert call.receive(100, 60) == {"ask": "who"}
    with pytest.raises(ConnectionError):
        call.receive(100, 60)
    call.close()
    suspended.close()


@on_a_socket
def test_the_socket_and_its_folder_are_the_users_alone():
    folder = Path(os.environ["LIVESCORE_HOME"], "running")
    folder.mkdir(0o755)
    with reachable_set():
        address = addresses()[os.getpid()]
        assert stat.filemode(address.stat().st_mode) == "srw-------"
        assert stat.filemode(address.parent.stat().st_mode) == "drwx------"


@on_a_socket
def test_a_home_too_long_for_a_socket_still_works(tmp_path, monkeypatch):
    monkeypatch.setenv("LIVESCORE_HOME", str(tmp_path / ("long" * 30)))
    with reachable_set() as stage:
        evaluate("d")
        assert stage.hear(1) == [62]
        folder = addresses()[os.getpid()].parent
    folder.rmdir()


def test_a_set_that_cannot_listen_says_so_and_plays(tmp_path, monkeypatch):
    (tmp_path / "running").touch()
    monkeypatch.setenv("LIVESCORE_HOME", str(tmp_path))
    with reachable_set() as stage:
        stage.evaluate("c")
        assert stage.hear(1) == [60]
        assert any("cannot reach this set" in notice for notice in stage.notices)


def test_silent_callers_delay_nobody(stage):
    with ExitStack() as stack:
        for _ in range(20):
            stack.callback(connect(addresses()[os.getpid()], 60).close)
        evaluate("e")
        assert stage.hear(1) == [64]


@on_a_socket
def test_a_caller_that_never_reads_delays_nobody(stage):
    with caller() as deaf:
        deaf.sendall(b'{"ask": "evaluate", "text": ":help ahs"}\n' * 500)
        evaluate("e")
        assert stage.hear(1) == [64]


@on_a_socket
def test_a_caller_that_stops_half_way_is_hung_up_on(stage, monkeypatch):
    monkeypatch.setattr(server, "IDLE_SECONDS", 0.01)
    with caller() as stuck, pytest.raises(ConnectionError):  # noqa: PT012
        stuck.sendall(b'{"ask": "eval')
        assert stuck.recv(1) == b""
        stuck.sendall(b"uate")


@on_a_socket
@pytest.mark.parametrize(
    "message",
    [
        b"c d e\n",
        b"\xff\xfe\n",
        b"[]\n",
        b"[" * 100_000 + b"\n",
        b'{"ask": "evaluate", "text": 5}\n',
        b'{"ask": "evaluate", "text": "c"' + b" " * (MAX_REQUEST_BYTES - 30),
    ],
    ids=["words", "bytes", "list", "deep", "mistyped", "too long"],
)
def test_what_is_no_request_is_hung_up_on(stage, message):
    with caller() as stranger:
        stranger.sendall(message)
        assert stranger.recv(1) == b""
    evaluate("e")
    assert stage.hear(4) == [64]


def test_an_entry_over_the_limit_is_told_the_way_out(stage):
    with pytest.raises(LivescoreError, match="limited to 1 MiB; save it"):
        evaluate("c " * MAX_REQUEST_BYTES)


def test_the_sounding_tokens_stay_right_over_many_versions(stage, tmp_path):
    with running_set() as followed:
        for number in range(70):
            note = "cdefgab"[number % 7]
            followed.evaluate(Source("set.ahs", f":loop a {note}1", tmp_path / "set.ahs"))
            stage.hear(4 if number else 1)
            assert [token.text for token in followed.sounding()] == [f"{note}1"]
