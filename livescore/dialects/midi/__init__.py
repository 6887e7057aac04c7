"""Standard MIDI Files, read like any score. Their bytes are in the Source's `data`."""

from livescore.dialects import Dialect

# Nobody types it, so nothing sticks and there is nothing to show at the prompt.
DIALECT = Dialect(name="midi", title="MIDI", initial=None)
