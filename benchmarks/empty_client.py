"""What it costs merely to be in JACK's graph: a client whose callback runs no Python."""

import signal
import sys
from ctypes import CDLL, c_ulong, c_void_p

_NO_START_SERVER, _IS_OUTPUT = 1, 2

if __name__ == "__main__":
    jack = CDLL("libjack.so.0")
    jack.jack_client_open.restype = c_void_p
    client = c_void_p(jack.jack_client_open(b"empty", _NO_START_SERVER, None))
    # It has only to return 0, which this does for any period from 128 frames.
    jack.jack_set_process_callback(client, CDLL(None).isascii, None)
    jack.jack_port_register(client, b"out", b"8 bit raw midi", c_ulong(_IS_OUTPUT), c_ulong(0))
    if jack.jack_activate(client) or jack.jack_connect(client, b"empty:out", sys.argv[1].encode()):
        sys.exit("JACK would not connect it")
    print("ready", flush=True)
    signal.pause()
