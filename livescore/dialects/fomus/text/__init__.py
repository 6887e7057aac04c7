"""From text to values: macros, numbers, symbols, marks and settings."""
