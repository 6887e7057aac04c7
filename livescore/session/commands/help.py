"""Help, and the way out."""

from livescore.dialects import TEXT_DIALECTS, dialect_named
from livescore.session.commands.patterns import transform_help
from livescore.session.commands.table import (
    COMMANDS,
    Arguments,
    CommandSpec,
    columns,
    command,
    known,
)
from livescore.session.draft import Draft
from livescore.session.manual import about, in_crib

KEYS: list[tuple[str, ...]] = [
    ("Enter", "play the entry; an open bracket takes another line"),
    ("Alt-Enter", "a new line within the entry"),
    ("Tab", "complete"),
    ("Up, Ctrl-R, Right", "history, search, take the suggestion"),
    ("Ctrl-C", "clear the line; on an empty one, cancel what plays once"),
    ("Ctrl-Q", "hush"),
    ("Ctrl-T", "tap the tempo"),
    ("F2", "show the loops, the piano roll or neither"),
    ("F4", "switch between Emacs and vi keys"),
    ("Ctrl-D", "quit; twice while something loops"),
]

_OVERVIEW = """\
A line is music, and plays once, unless it starts with a colon. :quit leaves.

  c8 d e f g2                  plays; octave and length stick
  (o3 c8 c g c)=bass           names a block
  :loop b $bass                loops it
  (o3 c8 e& g b&)=bass         every loop that uses it changes on the bar
  :undo                        and changes back
  :edit b                      brings a loop's text back, to change it
  :watch set.ahs               loops a file, and follows each save

{groups}
:help takes any word, a group, keys, or {dialects}."""

# A command's group is the module that it is defined in.
_GROUPS = ("loops", "patterns", "mixing", "clock", "form", "text", "files", "rig")


def help_topics() -> list[str]:
    return list(dict.fromkeys([*TEXT_DIALECTS, "keys", *_GROUPS, *COMMANDS, *transform_help()]))


@command("help", "[TOPIC]", "help on a dialect, a command, the keys or any word")
def show_help(draft: Draft, arguments: Arguments) -> None:
    if not arguments:
        groups = columns([(g, " ".join(f":{each.name}" for each in _group(g))) for g in _GROUPS])
        draft.say(_OVERVIEW.format(groups=groups, dialects=", ".join(TEXT_DIALECTS)))
        return
    word, dialect = arguments.rest(), draft.state.dialect
    word = word._replace(start=word.start + word.text.startswith(":"))
    topic = next((each for each in help_topics() if each.lower() == word.text.lower()), None)
    if not topic and (mentions := word.text and about(word.text, dialect)):
        draft.say(mentions)
        return
    topic = topic or known(word, help_topics(), "topic")
    if topic in TEXT_DIALECTS:
        draft.say(dialect_named(topic).crib.rstrip())
    elif topic == "keys":
        draft.say(columns(KEYS))
    elif topic in (*_GROUPS, *COMMANDS):
        chosen = _group(topic) or [COMMANDS[topic]]
        draft.say(columns([(each.synopsis, each.help) for each in chosen]))
        if topic in ("with", "patterns"):
            draft.say("  :with bass every 4 rev | add 12\n:help mini lists the transforms")
    if topic in transform_help():
        draft.say(transform_help()[topic])
        if dialect != "mini" and (own := in_crib(topic, dialect)):
            draft.say(own)


@command("quit", "", "release every note and leave")
def quit_livescore(draft: Draft, arguments: Arguments) -> None:
    draft.reply = draft.reply._replace(quits=True)


def _group(name: str) -> list[CommandSpec]:
    return [each for each in COMMANDS.values() if each.run.__module__.endswith(f".{name}")]
