#!/usr/bin/env python3
"""Fuzz the parsers, their lexers and the MIDI reader with atheris: pip install -e ".[fuzz]".

Every input must give a Score that can be encoded, or an error with a position, and a lexer must
give its text back. Anything else is a find, which is shortened and kept in the work folder.
"""

import argparse
import re
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from importlib import import_module
from io import StringIO
from pathlib import Path
from pkgutil import iter_modules
from time import process_time

import atheris

# It names each module as it goes.
with redirect_stderr(StringIO()), atheris.instrument_imports(include=["livescore"]):
    from livescore.dialects import EXTENSIONS, TEXT_DIALECTS, dialect_name_of, dialect_named
    from livescore.dialects.context import Context, Mode, OvertakenError
    from livescore.dialects.reading import read_score
    from livescore.export import export
    from livescore.files import UnreadableError, read_source, source_from_bytes
    from livescore.player.encoding import encode
    from livescore.score.errors import ScoreError
    from livescore.score.passes import unrolled
    from livescore.score.source import Source

ROOT = Path(__file__).resolve().parents[1]
PATIENCE_SECONDS = 0.1
BARS_OF_A_PATTERN = 3
# Instrumented code is many times slower than the product, and each input is read three times.
LIMITS = ("-max_len=2048", "-timeout=60", "-rss_limit_mb=2048", "-report_slow_units=60")


def check_reader(dialect: str, data: bytes) -> None:
    try:
        source = source_from_bytes("fuzz", data, Path(f"fuzz{EXTENSIONS[dialect][0]}"))
    except UnreadableError:
        return
    with only_positioned_errors():
        score = read_score(source, context_for(Mode.FILE))
        encode(score, score.loop_length)
        if score.is_endless:
            score = unrolled(score, BARS_OF_A_PATTERN)
            encode(score, score.end)
    if dialect in TEXT_DIALECTS:
        check_typed(dialect, Source("fuzz", source.text))
        check_lexer(dialect, source.text)


def check_typed(name: str, source: Source) -> None:
    """As an entry; then as a loop, against the sticky state that the entry left."""
    dialect = dialect_named(name)
    state = dialect.initial
    with only_positioned_errors():
        state, score = dialect.step(state, source.span, context_for(Mode.ENTRY))
        dialect.describe(state)
        score = score.from_zero()
        encode(score, score.end, repeats=False)
    with only_positioned_errors():
        score = dialect.step(dialect.rewind(state), source.span, context_for(Mode.LOOP))[1]
        score = score.from_zero().at_steady_tempo()
        encode(score, score.end)


def check_lexer(dialect: str, text: str) -> None:
    lexer = getattr(import_module(f"livescore_lexers.{dialect}"), f"{dialect.title()}Lexer")()
    lexed = "".join(piece for _, _, piece in lexer.get_tokens_unprocessed(text))
    assert lexed == text, "the lexer changed the text"


@contextmanager
def only_positioned_errors() -> Iterator[None]:
    try:
        with suppress(OvertakenError):
            yield
    except ScoreError as error:
        check_position(error)


def check_position(error: ScoreError) -> None:
    span = error.span
    size = len(span.source.text or span.source.data)
    assert 0 <= span.start <= span.end <= size, "the error lies outside its text"
    assert re.match(r".+:\d+:\d+: \S", str(error)), "the error has no position or no message"


def context_for(mode: Mode) -> Context:
    """A long read is overtaken as a newer save would do it. One that ignores that times out."""
    deadline = process_time() + PATIENCE_SECONDS
    return Context(mode, read=refuse_to_include, is_overtaken=lambda: process_time() > deadline)


def refuse_to_include(path: Path) -> Source:
    """A mutated file name must not reach the disk."""
    raise UnreadableError(str(path), "it does not exist; check the name")


def fault_in(dialect: str, data: bytes) -> str | None:
    """The same bug has the same description, whatever the input that meets it."""
    try:
        check_reader(dialect, data)
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__}-{Path(place.filename).stem}-{place.name}-{place.lineno}"
    return None


def shortened(data: bytes, still_fails: Callable[[bytes], bool]) -> bytes:
    size = len(data)
    while size := size // 2:
        for start in reversed(range(0, len(data), size)):
            if still_fails(shorter := data[:start] + data[start + size :]):
                data = shorter
    return data


def write_seeds(dialect: str, corpus: Path) -> None:
    """The examples and starters, whole and line by line. For MIDI, all of them exported."""
    sources = [
        Source(name, dialect_named(name).starter, Path(f"starter{EXTENSIONS[name][0]}"))
        for name in TEXT_DIALECTS
    ]
    sources += map(read_source, filter(dialect_name_of, sorted(ROOT.glob("examples/**/*"))))
    for number, source in enumerate(sources):
        if dialect == "midi":
            export(read_score(source, Context()), corpus / f"seed-{number}.mid", bars=2)
        elif dialect_name_of(source.path) == dialect:
            lines = (source.text + dialect_named(dialect).crib).splitlines()
            for part, text in enumerate([source.text, *filter(None, lines)]):
                (corpus / f"seed-{number}-{part}").write_bytes(text.encode())


def write_dictionary(dialect: str, path: Path) -> None:
    """Coverage does not reach into regular expressions, so the words have to be supplied."""
    language = dialect_named(dialect)
    extremes = ["0", "-1", "1/0", "1e308", "0.000000001", "9" * 20, "\N{NO-BREAK SPACE}", "²", "٣"]
    words = {*language.keywords, *language.crib.split(), *extremes}
    escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in sorted(words))
    path.write_text("".join(f'"{word}"\n' for word in escaped if word))


def fuzz(dialect: str, folder: Path, seconds: int) -> None:
    """Never returns. It carries on after a find, so that one bug does not hide the next."""
    corpus, finds, dictionary = folder / "corpus", folder / "finds", folder / "dictionary"
    corpus.mkdir(parents=True, exist_ok=True)
    finds.mkdir(exist_ok=True)
    with atheris.instrument_imports(include=["livescore", "livescore_lexers"]):
        package = import_module(f"livescore.dialects.{dialect}")
        for module in iter_modules(package.__path__, f"{package.__name__}."):
            import_module(module.name)
        if dialect in TEXT_DIALECTS:
            check_lexer(dialect, "")
    write_seeds(dialect, corpus)
    write_dictionary(dialect, dictionary)

    def try_input(data: bytes) -> None:
        if (fault := fault_in(dialect, data)) and not (finds / fault).exists():
            (finds / fault).write_bytes(shortened(data, lambda d: fault_in(dialect, d) == fault))

    options = [f"-max_total_time={seconds}", f"-dict={dictionary}", f"-artifact_prefix={finds}/"]
    atheris.Setup([sys.argv[0], str(corpus), *LIMITS, *options], try_input)
    atheris.Fuzz()


def run_and_report(dialect: str, work: Path, seconds: int) -> bool:
    """In a process of its own, since libFuzzer ends the one it runs in. True if all is well."""
    finds, log = work / dialect / "finds", work / f"{dialect}.log"
    # Earlier finds are tried again from the corpus, so only those that remain are reported.
    for find in sorted(finds.glob("*")):
        find.replace(work / dialect / "corpus" / find.name)
    command = [__file__, dialect, f"--seconds={seconds}", f"--work={work}", "--in-process"]
    with log.open("w") as output:
        status = subprocess.run([sys.executable, *command], stdout=output, stderr=output).returncode
    progress = re.findall(r"#(\d+).*cov: (\d+)", log.read_text(errors="replace"))
    inputs, edges = progress[-1] if progress else (0, 0)
    print(f"{dialect}: {int(inputs):,} inputs, {int(edges):,} edges", flush=True)
    if status:
        print(f"  it stopped early; see {log}")
    for find in sorted(finds.glob("*")):
        print(f"  {find}: {find.read_bytes()[:200]!r}")
    return not status and not any(finds.glob("*"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dialects", nargs="*", metavar="DIALECT", help=", ".join(EXTENSIONS))
    parser.add_argument("--seconds", type=int, default=60, help="for each (default: 60)")
    parser.add_argument(
        "--work", type=Path, default=ROOT / "build" / "fuzz", help="(default: build/fuzz)"
    )
    parser.add_argument("--in-process", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    dialects = arguments.dialects or list(EXTENSIONS)
    if unknown := [name for name in dialects if name not in EXTENSIONS]:
        parser.error(f"no dialect {unknown[0]}; choose from {', '.join(EXTENSIONS)}")
    if arguments.in_process:
        fuzz(dialects[0], arguments.work / dialects[0], arguments.seconds)
    arguments.work.mkdir(parents=True, exist_ok=True)
    results = [run_and_report(name, arguments.work, arguments.seconds) for name in dialects]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
