"""Commands for what is heard."""

from livescore.player.protocol import Mix
from livescore.session import values
from livescore.session.commands.table import Arguments, command, known
from livescore.session.draft import Draft


@command("mute", "TRACK...", "silence loops or tracks now", is_urgent=True)
def mute(draft: Draft, arguments: Arguments) -> None:
    mix = draft.state.mix
    draft.update_at_once(mix=mix._replace(muted=mix.muted | _tracks(draft, arguments)))


@command("unmute", "[TRACK...]", "bring them back; alone, all", is_urgent=True)
def unmute(draft: Draft, arguments: Arguments) -> None:
    mix = draft.state.mix
    names = _tracks(draft, arguments) if arguments else mix.muted
    draft.update_at_once(mix=mix._replace(muted=mix.muted - names))


@command("toggle", "TRACK...", "mute or unmute, as for a pad", is_urgent=True)
def toggle(draft: Draft, arguments: Arguments) -> None:
    mix = draft.state.mix
    draft.update_at_once(mix=mix._replace(muted=mix.muted ^ _tracks(draft, arguments)))


@command("solo", "TRACK...", "hear only these", is_urgent=True)
def solo(draft: Draft, arguments: Arguments) -> None:
    mix, names = draft.state.mix, _tracks(draft, arguments)
    draft.update_at_once(mix=Mix(mix.muted - names, mix.soloed | names))


@command("unsolo", "[TRACK...]", "end the solo", is_urgent=True)
def unsolo(draft: Draft, arguments: Arguments) -> None:
    mix = draft.state.mix
    names = _tracks(draft, arguments) if arguments else mix.soloed
    draft.update_at_once(mix=mix._replace(soloed=mix.soloed - names))


def _tracks(draft: Draft, arguments: Arguments) -> frozenset[str]:
    mix = draft.state.mix
    names = [*draft.compiled.mix_names(), *mix.muted, *mix.soloed]
    return frozenset(known(word, names, "loop or track") for word in values.words(arguments.rest()))
