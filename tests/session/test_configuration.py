"""The configuration file."""

from pathlib import Path

import pytest

from livescore.config.configuration import Configuration, load_configuration
from livescore.config.folders import configuration_file
from livescore.player.protocol import PortSettings, Route
from livescore.score.errors import ScoreError

RIG = """\
port = "lead"
input = "Keys"
keys = "vi"

[clock]
out = true

[aliases]
lead = "Café Synth"

[ports.lead]
latency_ms = 12.5
bend_range = 12
spare_channels = [15, 16]

[routes]
drums = { port = "Drum Box", channel = 10 }

[pads]
"note 36" = ":toggle drums"
"cc 20 ch 2" = ":hush"
"""


def loaded(text, encoding="utf-8"):
    configuration_file().write_bytes(text.encode(encoding))
    return load_configuration()


def test_no_file_is_needed():
    assert load_configuration() == Configuration()


def test_it_holds_the_rig():
    configuration = loaded(RIG)
    player = configuration.player
    assert (player.port, player.input_port, player.clock_out) == ("lead", "Keys", True)
    assert player.aliases == {"lead": "Café Synth"}
    assert player.ports == {"lead": PortSettings(12.5, False, 12, (15, 16))}
    assert configuration.routes == {"drums": Route("Drum Box", 10)}
    assert configuration.vi_keys


@pytest.mark.parametrize(
    ("message", "entry"),
    [
        (b"\x99\x24\x40", ":toggle drums"),
        (b"\x90\x25\x40", None),
        (b"\xb1\x14\x7f", ":hush"),
        (b"\xb0\x14\x7f", None),
        (b"\xc0\x24", None),
    ],
)
def test_pads_are_mapped_by_number_and_channel(message, entry):
    assert loaded(RIG).entry_for(message) == entry


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_it_may_be_saved_in_any_way(encoding):
    pasted = RIG.replace('"lead"', "\u201clead\u201d").replace(" = true", "\xa0=\ttrue")
    assert loaded(pasted.replace("\n", "\r\n").rstrip(), encoding) == loaded(RIG)


@pytest.mark.parametrize(
    ("old", "new", "line", "way_out"),
    [
        ("input", "inptu", 2, "did you mean input?"),
        ('"vi"', '"nano"', 3, '"emacs" or "vi"'),
        ("out = true", 'out = "yes"', 6, "true or false"),
        ("out = true", "out = yes", 6, "not TOML"),
        ("12.5", "nan", 12, "from -1000 to 1000"),
        ("[15, 16]", "[15, 17]", 14, "from 1 to 16"),
        ("channel = 10", "channel = 0", 17, "from 1 to 16"),
        ('port = "Drum Box", ', "", 17, "port is missing"),
        ("note 36", "pad 36", 20, '"note 36"'),
    ],
)
def test_a_mistake_names_its_line(old, new, line, way_out):
    with pytest.raises(ScoreError) as raised:
        loaded(RIG.replace(old, new))
    assert f"config.toml:{line}:" in str(raised.value)
    assert way_out in raised.value.message


def test_the_first_releases_file_opens_whole():
    configuration = loaded((Path(__file__).parent / "released/config.toml").read_text("utf-8"))
    player = configuration.player
    assert (player.port, player.input_port, configuration.vi_keys) == ("lead", "Keystep", True)
    assert player.aliases == {"lead": "minilogue", "kit": "TR-8"}
    assert player.ports == {
        "lead": PortSettings(latency_ms=12, spare_channels=(15, 16)),
        "kit": PortSettings(clock_out=True),
    }
    assert configuration.routes == {"drums": Route("kit", 10)}
    assert list(configuration.pads.values()) == [":toggle drums", "$fill", ":hush"]


def test_a_port_may_be_a_slow_cable_to_a_slow_synth_with_an_instrument_file():
    configuration_file().with_name("old.csv").touch()
    configuration = loaded('[ports.old]\ndin = true\nprogram_lead_ms = 40\ninstrument = "old.csv"')
    assert configuration.player.ports == {"old": PortSettings(din=True, program_lead_ms=40)}
    assert configuration.instruments == {"old": configuration_file().with_name("old.csv")}
