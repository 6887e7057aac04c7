"""The terminal: prompt, completion and views."""
