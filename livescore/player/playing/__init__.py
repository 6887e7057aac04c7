"""What sounds when: loops and lines laid on the clock, and turned into messages."""
