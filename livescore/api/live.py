"""A live set, driven from Python as it would be from the prompt."""

import atexit
import sys
from collections.abc import Callable, Iterable
from os import PathLike
from typing import Self

from livescore.config.configuration import load_configuration
from livescore.dialects.reading import options_with
from livescore.player.protocol import Notice
from livescore.score.errors import LivescoreError
from livescore.score.source import Source, printable_lines
from livescore.session import values
from livescore.session.notices import ReloadNotice
from livescore.stage.stage import Happening, Opening, Stage


def _to_standard_error(message: str) -> None:
    print(printable_lines(message), file=sys.stderr)


class LiveSet:
    """Starts a player, with the user's configuration. Use it in `with`, or call `stop`."""

    def __init__(
        self,
        port: str | None = None,
        *,
        tempo: float | None = None,
        dialect: str = "ahs",
        seed: int | None = None,
        plugins: Iterable[str | PathLike[str]] = (),
        on_message: Callable[[str], object] = _to_standard_error,
    ) -> None:
        opening = Opening(
            dialect=values.dialect_in(dialect),
            bpm=None if tempo is None else values.tempo(Source("tempo", f"{tempo:f}").span),
            options=options_with(plugins),
            seed=seed,
        )
        configuration = load_configuration()
        settings = configuration.player._replace(port=port or configuration.player.port)
        self._on_message = on_message
        self._is_stopped = False
        self._stage = Stage(configuration._replace(player=settings), opening)
        atexit.register(self.stop)
        self._stage.listen(self._tell)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def evaluate(self, text: str) -> str:
        """Music or commands. Returns any answer; on a ScoreError nothing has changed."""
        if self._is_stopped:
            raise LivescoreError("this set has been stopped; make a new LiveSet")
        reply = self._stage.evaluate(text)
        if reply.quits:
            self.stop()
        return reply.text or reply.offer

    def wait(self, timeout: float | None = None) -> bool:
        """Wait up to `timeout` seconds for the last note. False if something still plays."""
        return self._is_stopped or self._stage.wait_for(lambda status: status.is_idle, timeout)

    def stop(self) -> None:
        """Release every note and end the player."""
        if not self._is_stopped:
            self._is_stopped = True
            atexit.unregister(self.stop)
            self._stage.close()

    def _tell(self, happening: Happening) -> None:
        if isinstance(happening, Notice | ReloadNotice):
            self._on_message(happening.text)
