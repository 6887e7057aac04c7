"""A terminal live-coding instrument for five classic text score languages."""

__version__ = "0.1.0"
