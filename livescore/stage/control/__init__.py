"""The control socket, by which other programs of the same user reach a running set."""
