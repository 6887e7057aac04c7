"""A port's instrument file names the controls of whatever plays there."""

import pytest

from livescore.config.configuration import load_configuration
from livescore.config.folders import configuration_file
from livescore.score.errors import ScoreError
from livescore.stage.stage import Opening
from tests.support.rig import Rig
from tests.support.stage import SimulatedStage, eventually
from tests.support.synth import synth_after

PORTS = ("Mono Synth 20:0", "Poly Synth 24:0", "Plain 28:0")
HEADER = "parameter_name,cc_msb,usage\n"
SYNTHS = """
[aliases]
pad = "poly"
[ports.mono]
instrument = "mono.csv"
[ports.pad]
instrument = "poly.csv"
"""


def configured(text):
    folder = configuration_file().parent
    (folder / "mono.csv").write_text(f"{HEADER}Cutoff,43\nWave,50,0: Saw; 64: Square", "utf-8")
    (folder / "poly.csv").write_text(f"{HEADER}Cutoff,19\nDrift,20", "utf-8")
    configuration_file().write_text(text, "utf-8")
    return load_configuration()


@pytest.fixture
def rig(tmp_path):
    configuration = configured(f'port = "Mono Synth"{SYNTHS}')
    return Rig(tmp_path, configuration=configuration, settings=configuration.player, ports=PORTS)


def settings(player):
    return [synth_after(port.messages())[1].values for port in player.ports.values()]


@pytest.mark.parametrize(
    ("entry", "wanted"),
    [
        ("{ cc wave square } c", [{50: 64}, {}, {}]),
        (':loop a { port "Poly S" cc cutoff 80 } c1', [{}, {19: 80}, {}]),
        (':loop a { port "plain" cc cutoff 80 } c1', [{}, {}, {74: 80}]),
        (":loop a { cc cutoff 80 } c1\n:route a pad", [{}, {19: 80}, {}]),
        (":port pad\n:loop a { cc drift 9 } c1", [{}, {20: 9}, {}]),
        (":dialect mini\na: c3 | cc wave square", [{50: 64}, {}, {}]),
        (":dialect mus\n:loop a c4:1\n:with a cc wave square", [{50: 64}, {}, {}]),
        (':loop a { port "pad" } c1\n:with a cc drift 9', [{}, {20: 9}, {}]),
        (':loop a { port "pad" } c1\n:with all cc drift 9', [{}, {20: 9}, {}]),
    ],
)
def test_a_name_means_what_it_does_on_the_port_that_gets_it(rig, entry, wanted):
    rig.type(entry)
    rig.advance(beats=1)
    assert settings(rig.player) == wanted


def test_a_route_and_its_undo_change_the_names_on_the_bar(rig):
    rig.type(":loop a { cc cutoff 80 } c1")
    rig.advance(beats=1)
    rig.type(":route a plain")
    rig.advance(beats=4)
    rig.type(":undo")
    rig.advance(beats=4)
    assert settings(rig.player) == [{43: 80}, {}, {74: 80}]


def test_a_port_that_is_mistyped_changes_no_name(rig):
    rig.type(":loop a { cc wave square } c1", ":port nowhere")
    assert not rig.session.compiled.errors


def test_a_saved_instrument_file_is_followed(rig):
    rig.type(":loop a { cc cutoff 80 } c1")
    rig.save(configuration_file().parent / "mono.csv", f"{HEADER}Cutoff,44")
    rig.advance(beats=5)
    assert settings(rig.player)[0][44] == 80


def test_controls_lists_those_of_the_prompt_or_of_a_track(rig):
    rig.type(':loop a { port "pad" } c1', ':loop b { port "plain" } c1')
    assert "cc 50, 0 to 127, or saw" in rig.type(":controls")
    assert "drift" in rig.type(":controls a")
    assert ["cutoff", "cc", "74,"] in [r.split()[:3] for r in rig.type(":controls b").splitlines()]
    rig.type('{ port "pad" }')
    assert "drift" in rig.type(":controls")


def test_the_only_device_brings_its_names_to_a_file_that_is_watched_from_the_start(tmp_path):
    (tmp_path / "a.ahs").write_text("{ cc cutoff 80 } c1", "utf-8")
    opening = Opening(files=(tmp_path / "a.ahs",))
    with SimulatedStage(configured(SYNTHS), opening, ports=PORTS[1:2]) as stage:
        stage.catch_up()
        stage.hear(1)
        stage.player.plug(PORTS[0])
        stage.hear(2)
        stage.evaluate(":port mono")
        stage.hear(4)
        assert settings(stage.player)[1][43] == 80
        stage.evaluate(":undo")
        stage.hear(1)
        eventually(lambda: stage.session.compiled.instrument_of("a").controls[1].name == "drift")
        assert settings(stage.player)[0][19] == 80


def test_with_no_set_running_the_only_instrument_is_the_default():
    assert configured('[ports.mono]\ninstrument = "mono.csv"').wiring.instrument_for("", None)
    assert not configured(SYNTHS).wiring.instrument_for("", None)
    assert configured(SYNTHS).wiring.instrument_for("", "Poly Synth").name == "poly.csv"


def test_a_missing_file_is_reported_at_its_line():
    with pytest.raises(ScoreError, match=r"2:1: there is no file .*gone\.csv"):
        configured('[ports.mono]\ninstrument = "gone.csv"')
