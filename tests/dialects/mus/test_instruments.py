import pytest

from livescore.score.general_midi import PROGRAM_NAMES, programs_named
from tests.support.scores import error_in, read


@pytest.mark.parametrize(
    ("name", "program"),
    [("accordion", 21), ("Tango", 23), ("nylon guitar", 24), ("harp", 46), ("glock", 9)],
)
def test_an_instrument_is_a_general_midi_name_or_a_unique_part_of_one(name, program):
    (message,) = read("mus", rf'\voice 2 \instrument "{name}" c').messages
    assert message.data == bytes((0xC1, program))


def test_every_name_finds_its_own_program():
    assert [programs_named(name) for name in PROGRAM_NAMES] == [[n] for n in range(128)]


@pytest.mark.parametrize(
    ("name", "advice"),
    [("sax", '"alto sax"'), ("acordion", "did you mean accordion?"), ("", "1 to 128")],
)
def test_an_unclear_name_is_refused_with_the_way_out(name, advice):
    error = error_in("mus", rf'\instrument "{name}"')
    assert error.span.text == f'"{name}"'
    assert advice in error.message
