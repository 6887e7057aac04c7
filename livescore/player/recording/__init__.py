"""What went to the ports, kept as a MIDI file."""
