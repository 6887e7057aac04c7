"""The rig's part in a score that is only read: the names of its instruments' controls."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from livescore.config.folders import configuration_file
from livescore.dialects.context import InstrumentFor, no_instrument
from livescore.files import UnreadableError, read_source

if TYPE_CHECKING:
    from livescore.config.configuration import Configuration


def configuration_for_scores() -> "Configuration | None":
    """None if it names no instrument. It then has no bearing on a score, even if it is broken."""
    with suppress(UnreadableError):
        if "instrument" in (source := read_source(configuration_file())).text:
            from livescore.config.configuration import read_configuration

            return read_configuration(source)
    return None


def configured_instruments(score: Path | None, port: str | None = None) -> InstrumentFor:
    if not (configuration := configuration_for_scores()):
        return no_instrument
    wiring = configuration.wiring
    return wiring._replace(default_port=port or wiring.default_port).for_file(score)
