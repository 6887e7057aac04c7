"""Answers calls to a running set. Each caller has a thread, so none waits for another."""

import os
from collections.abc import Callable
from contextlib import closing, suppress
from itertools import count
from threading import Event, Thread

from livescore.config.folders import working_folder
from livescore.player.protocol import Notice
from livescore.score.errors import LivescoreError
from livescore.score.score import Score
from livescore.score.source import Source
from livescore.session.draft import Reply
from livescore.session.views import LoopViews
from livescore.stage.control.channel import MAX_REQUEST_BYTES, Channel, Fields
from livescore.stage.control.client import Answer, source_fields, source_from
from livescore.stage.control.listener import Listener, remove_leftovers
from livescore.stage.stage import Stage, problem_notice

# A caller that says nothing for this long, or reads nothing, is hung up on.
IDLE_SECONDS = 30

_RETRY_SECONDS = 0.1
_SOURCES_KEPT = 64
_LONGEST_TEXT_LIT = 2**20


class ControlServer:
    """If it cannot listen, it says so and the set plays without it."""

    def __init__(self, stage: Stage, draw_roll: Callable[[Score, int], str]) -> None:
        self._stage = stage
        self._draw_roll = draw_roll
        self._is_closed = Event()
        self._listener: Listener | None = None
        try:
            self._listener = Listener()
        except (OSError, LivescoreError) as error:
            stage.tell(Notice(f"livescore send and editors cannot reach this set: {error}"))
        else:
            Thread(target=self._listen, args=(self._listener,), name="control", daemon=True).start()

    def __enter__(self) -> "ControlServer":
        return self

    def __exit__(self, *exception: object) -> None:
        self._is_closed.set()
        if self._listener:
            self._listener.withdraw()

    def _listen(self, listener: Listener) -> None:
        with closing(listener):
            remove_leftovers()
            while not self._is_closed.is_set():
                try:
                    Thread(target=self._serve, args=(listener.accept(),), daemon=True).start()
                except (OSError, RuntimeError):
                    # Out of descriptors or threads, until idle callers have been hung up on.
                    self._is_closed.wait(_RETRY_SECONDS)

    def _serve(self, channel: Channel) -> None:
        lights = _Lights(LoopViews(self._stage.session))
        with closing(channel), suppress(OSError):
            while True:
                request = channel.receive(MAX_REQUEST_BYTES, IDLE_SECONDS)
                match None if self._is_closed.is_set() else request.get("ask"):
                    case "who":
                        channel.send(self._greeting())
                    case "evaluate":
                        self._evaluate(request, channel)
                    case "sounding":
                        channel.send(lights.now())
                    case _:
                        return

    def _greeting(self) -> Fields:
        compiled = self._stage.session.compiled
        return {
            "folder": os.path.realpath(working_folder()),
            "files": [os.path.realpath(path) for path in compiled.paths],
            "loops": list(compiled.builds),
        }

    def _evaluate(self, request: Fields, channel: Channel) -> None:
        entry, reply = source_from(request), Reply()
        try:
            reply = self._stage.evaluate(entry)
            answer = self._answer(reply, request.get("columns", 80))
        except Exception as error:
            answer = Answer(error=problem_notice(error).text)
        try:
            channel.send(answer._asdict())
        finally:
            # The prompt redraws, or quits. Any sooner, and it could end before the answer had left.
            self._stage.tell(Reply(quits=reply.quits))

    def _answer(self, reply: Reply, columns: int) -> Answer:
        rolls = (f"{name}\n{self._draw_roll(score, columns)}" for name, score in reply.rolls)
        text = "\n".join(filter(None, (reply.text, reply.offer, *rolls)))
        return Answer(text, "\n".join(reply.notices))


class _Lights:
    """The sounding tokens for one caller, who is sent each text only once."""

    def __init__(self, views: LoopViews) -> None:
        self._views = views
        self._numbers: dict[Source, int] = {}
        self._counter = count()

    def now(self) -> Fields:
        tokens = [
            token
            for token in self._views.lit_tokens()
            if token.source.path and 0 < len(token.source.text) <= _LONGEST_TEXT_LIT
        ]
        heard = {token.source for token in tokens}
        stale = [source for source in list(self._numbers)[:-_SOURCES_KEPT] if source not in heard]
        fresh = {source: next(self._counter) for source in heard - self._numbers.keys()}
        self._numbers |= fresh
        return {
            "forget": [self._numbers.pop(source) for source in stale],
            "sources": [{"number": n, **source_fields(source)} for source, n in fresh.items()],
            "tokens": [(self._numbers[token.source], token.start, token.end) for token in tokens],
        }
