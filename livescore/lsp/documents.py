"""The editor's open documents, each read again in the background whenever it changes."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from os.path import realpath

from livescore.dialects.context import Block, OvertakenError
from livescore.lsp.analysis import Analysis, analyse
from livescore.lsp.buffer import Buffer
from livescore.lsp.lights import Lights
from livescore.score.errors import Remark
from livescore.score.source import Source, Span

# Long enough to pass over the keystrokes of a burst.
_SETTLING_SECONDS = 0.05


class Document:
    def __init__(self, uri: str, version: int, buffer: Buffer) -> None:
        self.uri = uri
        self.version = version
        self.buffer = buffer
        self.real_path = realpath(buffer.path)
        self.lights = Lights()
        # The last that was finished, which may be of older text.
        self.analysis = Analysis(buffer)
        # Those below a mistake are kept, as there is always one while a name is being typed.
        self.blocks: dict[str, Block] = {}
        self.is_read = asyncio.Event()
        # A reading that finds another's mark here gives up.
        self.reading: object = None


class Documents:
    def __init__(self, on_read: Callable[[Document], None]) -> None:
        self.open: dict[str, Document] = {}
        self._on_read = on_read
        # Its own threads, so that no hush waits behind a runaway file.
        self._readers = ThreadPoolExecutor(4, "reading")
        self._tasks: set[asyncio.Task[None]] = set()

    def update(self, uri: str, version: int, buffer: Buffer) -> None:
        document = self.open.setdefault(uri, Document(uri, version, buffer))
        document.version, document.buffer = version, buffer
        self.read_again(document)
        self._read_those_that_include(document)

    def close(self, uri: str) -> None:
        if document := self.open.pop(uri, None):
            document.reading = None
            document.is_read.set()
            self._read_those_that_include(document)

    def close_all(self) -> None:
        for document in self.open.values():
            document.reading = None

    def read_again(self, document: Document) -> None:
        document.reading = object()
        document.is_read.clear()
        task = asyncio.create_task(self._read(document, document.reading))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def others(self, document: Document) -> list[Analysis]:
        return [each.analysis for each in self.open.values() if each is not document]

    def _read_those_that_include(self, changed: Document) -> None:
        for document in self.open.values():
            if document is not changed and changed.real_path in document.analysis.files:
                self.read_again(document)

    async def _read(self, document: Document, mark: object) -> None:
        def is_overtaken() -> bool:
            return document.reading is not mark

        await asyncio.sleep(_SETTLING_SECONDS)
        if is_overtaken():
            return
        unsaved = {each.real_path: each.buffer.source for each in self.open.values()}
        with suppress(OvertakenError):
            analysis = await asyncio.get_running_loop().run_in_executor(
                self._readers, _analysed, document.buffer, unsaved, is_overtaken
            )
            if not is_overtaken():
                kept = document.blocks if analysis.errors else {}
                document.blocks = kept | {block.name: block for block in analysis.blocks}
                document.analysis = analysis
                document.is_read.set()
                self._on_read(document)


def _analysed(
    buffer: Buffer, unsaved: dict[str, Source], is_overtaken: Callable[[], bool]
) -> Analysis:
    try:
        return analyse(buffer, unsaved, is_overtaken)
    except OvertakenError:
        raise
    except Exception as bug:
        message = f"not checked: a bug in livescore stopped that; please report {bug!r}"
        return Analysis(buffer, remarks=(Remark(Span(buffer.source, 0, 0), message[:400]),))
