"""The language server. Only `server` knows pygls; the rest works in offsets of plain text."""
