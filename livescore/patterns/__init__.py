"""A pattern is a function from a span of time to what happens in it. All of this is pure."""
