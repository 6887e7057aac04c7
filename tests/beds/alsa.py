"""Devices on the real ALSA sequencer, in the guest of scripts/beds/alsa-vm."""

import os
import re
import select
import subprocess
import threading
import time
from pathlib import Path

import mido
import rtmidi

from tests.support.traffic import Arrival, Traffic

_GADGET = """
modprobe -a snd-seq-midi dummy_hcd libcomposite usb_f_midi snd-usb-audio
mount -t configfs c /sys/kernel/config
mkdir /sys/kernel/config/usb_gadget/g; cd /sys/kernel/config/usb_gadget/g
echo 0x1d6b >idVendor; echo 0x0104 >idProduct
mkdir strings/0x409 configs/c.1 functions/midi.0
echo Juno >strings/0x409/product; echo 7 >functions/midi.0/index
ln -s functions/midi.0 configs/c.1; echo dummy_udc.0 >UDC
until grep -q Juno /proc/asound/seq/clients; do sleep 0.1; done
"""


def connections(name):
    """The addresses that a client's ports are joined to, as the kernel lists them."""
    clients = Path("/proc/asound/seq/clients").read_text(encoding="utf-8").split("\nClient")
    ours = "".join(client for client in clients if f': "{name}" [' in client)
    return re.findall(r"Connect\w+ \w+: (.*)", ours)


class _Program:
    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._midi.delete()

    def cut(self):
        subprocess.run(["aconnect", "-x"], check=True)

    @property
    def is_connected(self):
        return bool(connections(self.name))


class Synth(_Program, Traffic):
    def __init__(self, name):
        super().__init__()
        self.name = name
        self._midi = rtmidi.MidiIn(rtmidi.API_LINUX_ALSA, name, queue_size_limit=100_000)
        self._midi.ignore_types(sysex=False, timing=False)
        self._midi.open_virtual_port("in")
        self._is_open = True

    # Fetched when it is asked for, as closing an input while its callback runs can deadlock.
    @property
    def arrivals(self):
        while self._is_open and (message := self._midi.get_message()):
            self._arrivals.append(Arrival(time.perf_counter_ns(), bytes(message[0])))
        return self._arrivals

    @arrivals.setter
    def arrivals(self, arrivals):
        self._arrivals = arrivals

    def close(self):
        self._is_open = False
        super().close()


class Keys(_Program):
    def __init__(self, name):
        self.name = name
        self._midi = rtmidi.MidiOut(rtmidi.API_LINUX_ALSA, name)
        self._midi.open_virtual_port("out")

    def send(self, data):
        self._midi.send_message(data)


class UsbSynth(Traffic):
    """The far end of a USB cable, whose near end the kernel's own driver serves."""

    name = "Juno"

    def __init__(self):
        super().__init__()
        subprocess.run(["sh", "-ec", _GADGET], check=True, timeout=120)
        self._device = os.open("/dev/snd/midiC7D0", os.O_RDWR)
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, data):
        os.write(self._device, bytes(data))

    def set_plugged(self, is_plugged):
        Path("/sys/bus/usb/devices/1-1/authorized").write_text(f"{is_plugged:d}")

    def _listen(self):
        parser = mido.Parser()
        while select.select([self._device], [], []):
            parser.feed(os.read(self._device, 65_536))
            self.arrivals += [Arrival(time.perf_counter_ns(), bytes(m.bin())) for m in parser]
