"""Audio and notation from a Score."""
