"""What every dialect makes and every output takes. Immutable data, no I/O."""
