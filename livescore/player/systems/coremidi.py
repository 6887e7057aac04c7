"""macOS. Its list of ports is renewed only for the thread that made the first client."""

import re

from livescore.player.systems.unaddressed import UnaddressedSystem


class CoreMidi(UnaddressedSystem):
    """RtMidi runs that thread's run loop as it counts ports, so one thread does both."""

    name = "CoreMIDI"
    api = "core"
    remedy = "open Audio MIDI Setup, and see that MIDI Studio shows your devices"
    longest_message = 65_536
    standing = re.compile(r"^(IAC\b|Network\b|Réseau\b|Netzwerk\b)|\bIAC\b")
