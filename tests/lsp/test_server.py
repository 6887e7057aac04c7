"""A real `livescore lsp`, spoken to as an editor would."""

import pytest

from livescore.dialects import EXTENSIONS, TEXT_DIALECTS, dialect_named
from tests.support.editor import Client, at, ends, reachable_set

pytest.importorskip("pygls", reason="needs the editor extra")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("home")


@pytest.fixture(scope="module")
def editor(home):
    client = Client(home, sounding=True)
    yield client
    assert client.close() == 0


@pytest.fixture
def stage(home, monkeypatch):
    monkeypatch.setenv("LIVESCORE_HOME", str(home))
    with reachable_set() as stage:
        yield stage


@pytest.fixture
def uri(tmp_path):
    return (tmp_path / "my set.ahs").as_uri()


def send(editor, uri, start, end=None):
    return editor.run("livescore.send", uri, {"start": at(*start), "end": at(*(end or start))})


@pytest.mark.parametrize("dialect", TEXT_DIALECTS)
def test_every_dialect_is_checked_coloured_and_completed(editor, tmp_path, dialect):
    uri, starter = (
        (tmp_path / f"a{EXTENSIONS[dialect][0]}").as_uri(),
        dialect_named(dialect).starter,
    )
    editor.type(uri, starter)
    assert [each for each in editor.diagnostics(uri) if each["severity"] <= 2] == []

    legend = editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"]
    kinds = {legend[n] for n in editor.ask("semanticTokens/full", uri)["data"][3::5]}
    assert "comment" in kinds
    assert len(kinds) > 2

    last = starter.count("\n") + 1
    opening = "{ " if dialect == "ahs" else ""
    editor.type(uri, f"{starter}\n{opening}")
    offered = {item["label"] for item in editor.ask("completion", uri, last, len(opening))}
    assert offered & dialect_named(dialect).keywords.keys()

    editor.type(uri, f"{starter}\n[ ) ?")
    assert last in [ends(each["range"])[0] for each in editor.diagnostics(uri)]


def test_a_mistake_is_at_its_column_and_goes_when_it_is_mended(editor, uri):
    editor.type(uri, "\ufeffc d\r\n\t/* 🎹 */\u200b e ?\r\n")
    [found] = editor.diagnostics(uri)
    assert (ends(found["range"]), found["severity"]) == ((1, 13, 1, 14), 1)
    editor.type(uri, "c d")
    assert editor.diagnostics(uri) == []


def test_an_editor_that_counts_bytes_gets_bytes(home, uri):
    editor = Client(home, {"general": {"positionEncodings": ["utf-8"]}})
    editor.type(uri, "/* 🎹 */ ?")
    assert ends(editor.diagnostics(uri)[0]["range"]) == (0, 11, 0, 12)
    editor.close()


def test_a_buffer_with_no_file_goes_by_its_language(editor):
    editor.type("untitled:Untitled-1", "C4 Lmff", language="adagio")
    assert ends(editor.diagnostics("untitled:Untitled-1")[0]["range"])[:2] == (0, 3)


def test_an_included_file_is_read_as_it_is_being_edited(editor, uri, tmp_path):
    part = tmp_path / "part.ahs"
    part.write_text("c\n(d e)=riff", encoding="utf-8")
    editor.type(uri, "c `part.ahs` $riff")
    assert editor.diagnostics(uri) == []
    found = editor.ask("definition", uri, 0, 15)
    assert (found["uri"], ends(found["range"])) == (part.as_uri(), (1, 1, 1, 4))

    editor.type(part.as_uri(), "c ?")
    [fault] = editor.diagnostics(uri)
    assert ends(fault["range"]) == (0, 3, 0, 11)
    assert fault["message"].startswith("part.ahs:1:3: ")


def test_completion_replaces_what_was_typed(editor, uri):
    editor.type(uri, "(c d)=riff ^verse\n/* 🎹 */ $ri\n")
    [item] = editor.ask("completion", uri, 1, 12)
    assert (item["label"], ends(item["textEdit"]["range"])) == ("$riff", (1, 9, 1, 12))
    editor.type(uri, "(c d)=riff ^verse\n@")
    assert [item["label"] for item in editor.ask("completion", uri, 1, 1)] == ["@verse"]
    editor.type(uri, ":hu")
    assert [item["label"] for item in editor.ask("completion", uri, 0, 3)] == [":hush"]


def test_hover_names_the_note(editor, uri):
    editor.type(uri, "c\r\n/* 🎹 */ e&")
    found = editor.ask("hover", uri, 1, 9)
    assert found["contents"]["value"].startswith("Eb4, key 63, at beat 1 ")
    assert ends(found["range"]) == (1, 9, 1, 11)


def test_a_comment_of_two_lines_is_two_tokens(editor, uri):
    editor.type(uri, "/* 🎹\r\n*/ c")
    data = editor.ask("semanticTokens/full", uri)["data"]
    assert [data[n : n + 3] for n in range(0, len(data), 5)] == [[0, 0, 5], [1, 0, 2], [0, 3, 1]]


def test_a_runaway_holds_up_neither_other_files_nor_its_own_mending(editor, uri, tmp_path):
    other = (tmp_path / "other.ahs").as_uri()
    editor.type(uri, "((c64)*1000)*1900")
    editor.type(other, "?")
    assert editor.diagnostics(other)
    editor.type(uri, "c")
    assert editor.diagnostics(uri) == []


def test_sending_with_no_set_says_how_to_start_one(editor, uri):
    editor.type(uri, "c")
    assert "no livescore is running" in send(editor, uri, (0, 0))["error"]


def test_a_paragraph_is_sent_lit_through_edits_and_hushed(editor, stage, uri):
    editor.type(uri, "g1\r\n\r\n:loop a\r\n/* 🎹 */ c2 e\r\n")
    [action, _] = editor.ask(
        "codeAction", uri, range={"start": at(3, 0), "end": at(3, 0)}, context={"diagnostics": []}
    )
    assert not editor.run(action["command"], *action["arguments"])["error"]
    assert stage.hear(1) == [60]
    editor.wait_until_lit(uri, (3, 9, 3, 11))
    assert stage.hear(2) == [64]
    editor.wait_until_lit(uri, (3, 12, 3, 13))

    editor.type(uri, "// new\r\ng1\r\n\r\n:loop a\r\nc2 e\r\n")
    editor.wait_until_lit(uri, (4, 3, 4, 4))
    editor.run("livescore.hush")
    assert stage.hear(4) == []
    editor.wait_until_lit(uri)


def test_a_selection_is_sent_in_its_files_dialect_with_its_own_columns(editor, stage, tmp_path):
    uri = (tmp_path / "tune.gio").as_uri()
    editor.type(uri, "C4 W\nD4; FS4 W; G4 Lmff")
    assert send(editor, uri, (1, 11), (1, 18))["error"].startswith("tune.gio:2:15: ")
    send(editor, uri, (1, 4), (1, 9))
    assert stage.hear(1) == [66]
    editor.wait_until_lit(uri, (1, 4, 1, 7))


def test_a_watched_file_is_lit_until_the_set_ends(editor, home, uri, tmp_path, monkeypatch):
    monkeypatch.setenv("LIVESCORE_HOME", str(home))
    (tmp_path / "my set.ahs").write_bytes(b"r4\r\n<c2;e2>")
    editor.type(uri, "r4\r\n<c2;e2>")
    with reachable_set() as stage:
        stage.evaluate(f":watch {tmp_path / 'my set.ahs'}")
        assert stage.hear(2) == [60, 64]
        editor.wait_until_lit(uri, (1, 1, 1, 3), (1, 4, 1, 6))
    editor.wait_until_lit(uri)
