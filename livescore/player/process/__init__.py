"""The player as a process of its own: its timing loop, its pipes, and surviving its death."""
