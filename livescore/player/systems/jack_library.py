"""The system's own JACK library, which under `pw-jack` is PipeWire's."""

import ctypes
import ctypes.util
import re
from types import ModuleType

from livescore.player.systems.system import DownError

REMEDY = "start JACK, or under PipeWire run livescore with pw-jack"
STANDING = re.compile("midi[ -]through", re.IGNORECASE)
# A longer sysex may not fit in a port's buffer.
LONGEST_MESSAGE = 8192

_FILE_NAME = "libjack.so.0"


def load_for_all() -> None:
    """Call it before RtMidi is imported, whose wheels would otherwise use a copy of their own."""
    try:
        ctypes.CDLL(_FILE_NAME, ctypes.RTLD_GLOBAL)
    except OSError:
        raise DownError("JACK's library is not installed", REMEDY) from None


def import_jack() -> ModuleType:
    load_for_all()
    # JACK-Client asks the linker's cache, which knows nothing of the folder that pw-jack adds.
    find_library = ctypes.util.find_library
    ctypes.util.find_library = lambda name: _FILE_NAME if name == "jack" else find_library(name)
    try:
        import jack
    except (ImportError, OSError) as error:
        raise DownError(
            f"JACK-Client cannot be loaded ({error})", "install livescore again"
        ) from None
    finally:
        ctypes.util.find_library = find_library
    module: ModuleType = jack
    return module
