"""Every example in the documentation is run, and every command and flag is documented."""

import re
from pathlib import Path

import pytest

from livescore.cli.arguments import parser
from livescore.config.configuration import read_configuration
from livescore.dialects import TEXT_DIALECTS
from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.score.errors import UnfinishedError
from livescore.score.passes import unrolled
from livescore.score.source import Source
from livescore.session.commands.table import COMMANDS
from scripts import transform_table
from tests.support.scores import error_in, read

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(*tags):
    return [
        pytest.param(
            found[1],
            found[2],
            id=f"{page.name}:{text_of(page).count(chr(10), 0, found.start()) + 1}",
        )
        for page in PAGES
        for found in re.finditer(
            r"^```([\w ]*)\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL
        )
        if found[1] in tags
    ]


@pytest.mark.parametrize(("dialect", "text"), blocks(*TEXT_DIALECTS))
def test_a_score_plays(dialect, text):
    assert not read(dialect, text).is_silent


@pytest.mark.parametrize(("tag", "text"), blocks(*(f"{name} error" for name in TEXT_DIALECTS)))
def test_a_mistake_is_refused(tag, text):
    assert error_in(tag.split()[0], text).message


@pytest.mark.parametrize(("tag", "text"), blocks("toml config"))
def test_a_configuration_loads(tag, text):
    assert read_configuration(Source("config.toml", text)) != read_configuration(Source("", ""))


@pytest.mark.parametrize(("tag", "text"), blocks("toml set"))
def test_a_saved_set_loads_and_plays(rig, tag, text):
    rig.save("set.ahs", "c1")
    rig.save("set.toml", text)
    rig.type(f":load {rig.folder / 'set.toml'}")
    assert rig.hear(4)
    assert not rig.problems


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/prompt.md", "docs/mini.md"]
)
def test_what_a_page_types_at_the_prompt_works_in_order(rig, monkeypatch, page):
    monkeypatch.chdir(rig.folder)
    rig.save("set.ahs", text_of("examples/set.ahs"))
    entry = ""
    for block in re.findall(r"^```text prompt\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL):
        for dialect, typed in re.findall(
            r"^(?:(\w+)>|\.+) (.*?)(?:   +\S.*)?$", block, re.MULTILINE
        ):
            assert dialect in ("", rig.state.dialect)
            entry += f"{typed}\n"
            if not isinstance(rig.session.check(entry, lambda: False), UnfinishedError):
                rig.type(entry)
                entry = ""
                rig.advance(beats=4)
    assert rig.port.pitches()
    assert not rig.problems


def test_the_python_examples_run_and_print_what_they_say(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(
        r"^```python\n(.*?)^```", text_of("docs/python.md"), re.MULTILINE | re.DOTALL
    ):
        exec(code, names)
        assert capsys.readouterr().out.splitlines() == re.findall(
            r"^ *# prints: (.*)", code, re.MULTILINE
        )
    assert (tmp_path / "tune.mid").exists()


@pytest.mark.parametrize("path", sorted((ROOT / "examples").iterdir()), ids=lambda path: path.name)
def test_an_example_plays_with_no_warning(path):
    score = unrolled(read_score(read_source(path), Context()))
    assert score.notes
    assert not [remark for remark in score.remarks if remark.is_warning]


def test_the_manual_has_todays_table_of_transforms():
    assert transform_table.page() == text_of("docs/mini.md"), "run scripts/transform_table.py"


def test_every_command_and_flag_is_documented():
    assert [name for name in COMMANDS if f"`:{name}" not in text_of("docs/prompt.md")] == []
    usage = parser().format_help()
    verbs = re.findall(r"(?m)^    (\w+)", usage)
    assert "doctor" in verbs
    assert [v for v in verbs if f"`livescore {v}" not in text_of("docs/command-line.md")] == []
    flags = set(re.findall(r"--[\w-]+", usage)) - {"--help"}
    assert [flag for flag in flags if f"`{flag}" not in text_of("docs/command-line.md")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", text_of(page))
    targets = re.findall(r"\]\((?!http)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert page.name == "README.md" or f"docs/{page.name}" in text_of("README.md")
