"""From written events to a Score: lengths, dynamics, articulation and ornaments."""
