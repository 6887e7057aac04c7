"""Asking for real time where the kernel refuses, of a stand-in for RealtimeKit on a private bus."""

import os
import shutil
import subprocess
import sys

import pytest

pytestmark = pytest.mark.linux("RealtimeKit is Linux's")

ASK = """
import os, resource, threading
from livescore.player.process import priority
from livescore.player.process.priority import ask_for_priority

def refuse(*_):
    raise PermissionError

priority._BUS_SECONDS = 60
os.sched_setscheduler = refuse
print(ask_for_priority(4), threading.get_native_id(), resource.getrlimit(resource.RLIMIT_RTTIME)[1])
"""


def asking(address):
    environment = {**os.environ, "DBUS_SYSTEM_BUS_ADDRESS": address}
    return subprocess.Popen(
        [sys.executable, "-c", ASK], env=environment, stdout=subprocess.PIPE, text=True
    )


@pytest.fixture
def bus(tmp_path):
    if not shutil.which("dbus-daemon"):
        pytest.skip("needs dbus-daemon")
    command = ["dbus-daemon", "--session", "--print-address", f"--address=unix:dir={tmp_path}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as daemon:
        yield daemon.stdout.readline().strip()
        daemon.terminate()


@pytest.mark.parametrize("is_willing", [True, False])
def test_realtimekit_is_asked_for_this_thread_within_its_limit(bus, is_willing):
    from jeepney import MessageType, message_bus, new_error, new_method_return
    from jeepney.io.blocking import open_dbus_connection

    def next_call():
        while (received := kit.receive(timeout=60)).header.message_type != MessageType.method_call:
            pass
        return received

    with open_dbus_connection(bus) as kit:
        kit.send_and_get_reply(message_bus.RequestName("org.freedesktop.RealtimeKit1"))
        with asking(bus) as program:
            question = next_call()
            kit.send(new_method_return(question, "v", (("x", 200_000),)))
            request = next_call()
            refusal = new_error(request, "org.freedesktop.DBus.Error.AccessDenied")
            kit.send(new_method_return(request) if is_willing else refusal)
            granted_by, thread, limit = program.stdout.read().split()
    assert question.body[1] == "RTTimeUSecMax"
    assert (request.body, limit) == ((int(thread), 4), "200000")
    assert granted_by == ("RealtimeKit" if is_willing else "None")


def test_with_no_bus_it_carries_on(tmp_path):
    with asking(f"unix:path={tmp_path}/none") as program:
        assert program.stdout.read().startswith("None ")
    assert program.returncode == 0
