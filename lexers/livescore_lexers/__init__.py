"""Pygments lexers for the dialects of livescore."""
