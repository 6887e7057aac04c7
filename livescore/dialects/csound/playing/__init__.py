"""From sorted sections to a Score: what the fields mean in MIDI, and when notes sound."""
