"""Where the tokens that are sounding now stand, in a buffer that may have been edited since."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import accumulate, takewhile
from operator import eq
from os.path import realpath
from typing import NamedTuple

from livescore.lsp.buffer import Buffer
from livescore.score.source import Source, Span

_ENTRIES_KEPT = 256
# Texts are matched by lines, and what is left by words.
_PIECES = (re.compile(r".*\n|.+"), re.compile(r"\w+|\W"))
# Matching takes time by the product of the two lengths.
_MOST_PAIRS = 1_000_000


class _Run(NamedTuple):
    """Text that is the same in the old and the new, by where it starts in each."""

    old: int
    new: int
    length: int


class Lights:
    """Serves one document through all its versions."""

    def __init__(self) -> None:
        # For each entry, the buffer's text when it was sent, and where in that it began.
        self._sent: dict[tuple[object, ...], tuple[str, int]] = {}
        self._buffer: Buffer | None = None
        self._runs: dict[Source, list[_Run]] = {}

    def note_sent(self, entry: Source, part: Span) -> None:
        self._sent.pop(_key(entry), None)
        self._sent[_key(entry)] = part.source.text, part.line.start
        self._sent = dict(list(self._sent.items())[-_ENTRIES_KEPT:])
        self._runs = {}

    def in_buffer(self, tokens: Iterable[Span], buffer: Buffer) -> list[Span]:
        """A token that has itself been edited is not lit: that is not what is heard."""
        if buffer is not self._buffer or len(self._runs) > _ENTRIES_KEPT:
            self._buffer, self._runs = buffer, {}
        lit = set()
        for source, start, end in tokens:
            runs = self._runs.get(source)
            if runs is None:
                runs = self._runs[source] = self._runs_of(source, buffer)
            if index := bisect_right(runs, start, key=lambda run: run.old):
                old, new, length = runs[index - 1]
                if start < end <= old + length:
                    lit.add((start - old + new, end - old + new))
        return [Span(buffer.source, *each) for each in sorted(lit)]

    def _runs_of(self, source: Source, buffer: Buffer) -> list[_Run]:
        if _key(source) in self._sent:
            text, start = self._sent[_key(source)]
        elif source.path and realpath(source.path) == realpath(buffer.path):
            text, start = source.text, 0
        else:
            return []
        runs = _joined(_same_runs(text, buffer.text, _PIECES))
        return [run._replace(old=run.old - start) for run in runs]


def _key(entry: Source) -> tuple[object, ...]:
    return entry.path and realpath(entry.path), entry.first_line, entry.text


def _same_runs(old: str, new: str, grains: Sequence[re.Pattern[str]]) -> Iterator[_Run]:
    if not grains:
        return
    olds, news = grains[0].findall(old), grains[0].findall(new)
    old_at, new_at = ([*accumulate(map(len, pieces), initial=0)] for pieces in (olds, news))
    old_end = new_end = 0
    for i, j, count in _matches(olds, news):
        gap = _same_runs(old[old_end : old_at[i]], new[new_end : new_at[j]], grains[1:])
        for run in gap:
            yield _Run(old_end + run.old, new_end + run.new, run.length)
        old_end, new_end = old_at[i + count], new_at[j + count]
        if count:
            yield _Run(old_at[i], new_at[j], old_end - old_at[i])


def _matches(old: list[str], new: list[str]) -> Iterator[tuple[int, int, int]]:
    """The same opening, what is the same in the middle, and the same ending, which may be empty."""
    head = _same_opening(old, new)
    tail = _same_opening(old[head:][::-1], new[head:][::-1])
    old_middle, new_middle = old[head : len(old) - tail], new[head : len(new) - tail]
    yield 0, 0, head
    if len(old_middle) * len(new_middle) <= _MOST_PAIRS:
        for i, j, count in SequenceMatcher(None, old_middle, new_middle).get_matching_blocks()[:-1]:
            yield head + i, head + j, count
    yield len(old) - tail, len(new) - tail, tail


def _same_opening(old: list[str], new: list[str]) -> int:
    return len(list(takewhile(bool, map(eq, old, new))))


def _joined(runs: Iterable[_Run]) -> list[_Run]:
    joined: list[_Run] = []
    for run in runs:
        last = joined[-1] if joined else None
        if last and (last.old + last.length, last.new + last.length) == (run.old, run.new):
            joined[-1] = last._replace(length=last.length + run.length)
        else:
            joined.append(run)
    return joined
