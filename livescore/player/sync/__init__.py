"""Who starts, stops and paces the clock: the performer, a MIDI clock, or Link."""
