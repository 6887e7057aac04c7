"""A JACK server of our own, and ports that listen on it."""
