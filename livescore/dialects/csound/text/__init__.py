"""From text to lines of fields: comments, macros, repeats, includes and arithmetic."""
