"""Euclidean rhythms."""

from functools import lru_cache


@lru_cache(maxsize=512)
def euclidean(hits: int, steps: int, rotation: int = 0) -> tuple[int, ...]:
    """The steps of Bjorklund's even spread that sound, started `rotation` steps in."""
    front, back = ["x"] * hits, ["."] * (steps - hits)
    while min(len(front), len(back)) > 1:
        pairs = [first + second for first, second in zip(front, back, strict=False)]
        front, back = pairs, front[len(pairs) :] + back[len(pairs) :]
    spread = "".join(front + back)
    return tuple(step for step in range(steps) if spread[(step + rotation) % steps] == "x")
