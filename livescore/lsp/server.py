"""The protocol's requests, each answered from the other modules and none on the event loop."""

import asyncio
import logging
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from livescore import __version__
from livescore.dialects import TEXT_DIALECTS, dialect_name_of
from livescore.lsp.analysis import set_before
from livescore.lsp.buffer import Buffer
from livescore.lsp.documents import Document, Documents
from livescore.lsp.following import Follower
from livescore.lsp.meanings import block_at, meanings
from livescore.lsp.tokens import LEGEND, semantic_tokens
from livescore.lsp.translation import (
    completion_item,
    diagnostics,
    location_of,
    range_of,
    span_of,
)
from livescore.player.protocol import Status
from livescore.score.errors import LivescoreError
from livescore.score.source import Source, Span
from livescore.stage.control.client import Answer, running_set
from livescore.ui.suggestions import suggestions

SEND, HUSH, SOUNDING = "livescore.send", "livescore.hush", "livescore/sounding"

_COMPLETION_WAIT_SECONDS = 1


class Server(LanguageServer):
    def __init__(self) -> None:
        # Whole texts: pygls misplaces an edit that follows a form feed or a line separator.
        super().__init__("livescore", __version__, types.TextDocumentSyncKind.Full)
        self.documents = Documents(self._publish)
        self.follower: Follower | None = None
        self._sounding: dict[int, list[Span]] = {}
        self._lit: dict[str, tuple[int, list[Span]]] = {}

    def take_text(self, uri: str) -> None:
        held = self.workspace.get_text_document(uri)
        path = Path(to_fs_path(uri) or re.sub(r"\W+", "-", uri))
        dialect = dialect_name_of(path) or (held.language_id or "").removeprefix("livescore-")
        if dialect in TEXT_DIALECTS:
            buffer = Buffer(path, held.source, dialect, held.position_codec.client_num_units)
            self.documents.update(uri, held.version or 0, buffer)
            self._light()

    async def read(self, uri: str) -> Document | None:
        """Once its analysis is of its latest text."""
        while (document := self.documents.open.get(uri)) and not document.is_read.is_set():
            await document.is_read.wait()
        return document

    async def send(self, entry: Source, document: Document | None) -> dict[str, str]:
        def ask() -> Answer:
            try:
                with running_set(playing=document.buffer.path if document else Path()) as chosen:
                    return chosen.evaluate(entry)
            except LivescoreError as error:
                return Answer(error=str(error))

        return self.show(await asyncio.to_thread(ask))

    def show(self, answer: Answer) -> dict[str, str]:
        levels = (types.MessageType.Info, types.MessageType.Warning, types.MessageType.Error)
        for text, level in zip(answer, levels, strict=True):
            if text:
                self.window_show_message(types.ShowMessageParams(level, text))
        return answer._asdict()

    def on_sounding(self, pid: int, tokens: list[Span]) -> None:
        self._sounding[pid] = tokens
        self._light()

    def _light(self) -> None:
        tokens = [token for each in self._sounding.values() for token in each]
        before, self._lit = self._lit, {}
        for uri, document in self.documents.open.items():
            lit = document.lights.in_buffer(tokens, document.buffer)
            if lit:
                self._lit[uri] = document.version, lit
            if self._lit.get(uri) != before.get(uri):
                ranges = [range_of(span, document.buffer) for span in lit]
                message = {"uri": uri, "version": document.version, "ranges": ranges}
                self.protocol.notify(SOUNDING, message)

    def _publish(self, document: Document) -> None:
        found = list(diagnostics(document, self.documents.open.values()))
        self.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(document.uri, found, document.version)
        )


_server = Server()


def serve() -> int:
    # An editor takes whatever comes on standard error for a fault.
    logging.getLogger("pygls").setLevel(logging.ERROR)
    try:
        # pygls closes the stream that it is given, and the command line has yet to flush its own.
        with open(sys.stdout.fileno(), "wb", closefd=False) as output:
            _server.start_io(stdout=output)
    finally:
        _server.documents.close_all()
        if _server.follower:
            _server.follower.close()
    return 0


@_server.feature(types.INITIALIZE)
def _initialize(ls: Server, params: types.InitializeParams) -> None:
    options, loop = params.initialization_options, asyncio.get_running_loop()

    def pass_on(pid: int, tokens: list[Span]) -> None:
        # The loop has closed if the editor has gone.
        with suppress(RuntimeError):
            loop.call_soon_threadsafe(ls.on_sounding, pid, tokens)

    if isinstance(options, dict) and options.get("sounding"):
        ls.follower = Follower(pass_on)


@_server.feature(types.TEXT_DOCUMENT_DID_OPEN)
def _opened(ls: Server, params: types.DidOpenTextDocumentParams) -> None:
    ls.take_text(params.text_document.uri)


@_server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def _changed(ls: Server, params: types.DidChangeTextDocumentParams) -> None:
    ls.take_text(params.text_document.uri)


@_server.feature(types.TEXT_DOCUMENT_DID_SAVE)
def _saved(ls: Server, params: types.DidSaveTextDocumentParams) -> None:
    """What it includes may have changed on disk."""
    if document := ls.documents.open.get(params.text_document.uri):
        ls.documents.read_again(document)


@_server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def _closed(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    ls.documents.close(uri)
    ls.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))


@_server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(list(":$@!\\*<")))
async def _complete(ls: Server, params: types.CompletionParams) -> list[types.CompletionItem]:
    document = ls.documents.open.get(params.text_document.uri)
    if not document:
        return []
    buffer, at = document.buffer, params.position
    with suppress(TimeoutError):
        await asyncio.wait_for(document.is_read.wait(), _COMPLETION_WAIT_SECONDS)
    cursor = buffer.offset(at.line, at.character)
    line = Span(buffer.source, cursor, cursor).line._replace(end=cursor)
    blocks = {name: b for each in ls.documents.open.values() for name, b in each.blocks.items()}
    known = await asyncio.to_thread(set_before, line, buffer, blocks | document.blocks)
    known = known.with_state(loops=document.analysis.loops)
    is_asked = not (params.context and params.context.trigger_character)
    paragraph = buffer.paragraph_at(cursor) or line
    typed = paragraph._replace(end=cursor).text
    found = suggestions(typed, known, Status(), asked=is_asked, folder=buffer.path.parent)
    return [completion_item(each, cursor, buffer) for each in found]


@_server.feature(types.TEXT_DOCUMENT_HOVER)
async def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    if not (document := await ls.read(params.text_document.uri)):
        return None
    analysis, at = document.analysis, params.position
    offset = analysis.buffer.offset(at.line, at.character)
    found = await asyncio.to_thread(meanings, analysis, offset, ls.documents.others(document))
    if not found:
        return None
    text = types.MarkupContent(types.MarkupKind.PlainText, "\n\n".join(m.text for m in found))
    return types.Hover(text, range_of(found[0].span, analysis.buffer))


@_server.feature(types.TEXT_DOCUMENT_DEFINITION)
async def _definition(ls: Server, params: types.DefinitionParams) -> types.Location | None:
    if not (document := await ls.read(params.text_document.uri)):
        return None
    offset = document.buffer.offset(params.position.line, params.position.character)
    found = block_at(document.analysis, offset, ls.documents.others(document))
    return location_of(found[1].body, ls.documents.open.values()) if found else None


@_server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, types.SemanticTokensLegend(LEGEND, []))
async def _tokens(ls: Server, params: types.SemanticTokensParams) -> types.SemanticTokens:
    document = ls.documents.open.get(params.text_document.uri)
    numbers = await asyncio.to_thread(semantic_tokens, document.buffer) if document else []
    return types.SemanticTokens(numbers)


@_server.feature(types.TEXT_DOCUMENT_CODE_ACTION)
def _actions(ls: Server, params: types.CodeActionParams) -> list[types.Command]:
    """So that an editor with no plug-in has the commands in a menu."""
    uri, selection = params.text_document.uri, params.range
    if uri not in ls.documents.open:
        return []
    cursor = types.Range(selection.start, selection.start)
    actions = [types.Command("Send the paragraph", SEND, arguments=[uri, cursor])]
    # Helix's cursor is a selection of one character.
    if len(span_of(selection, ls.documents.open[uri].buffer).text) > 1:
        actions.insert(0, types.Command("Send the selection", SEND, arguments=[uri, selection]))
    return [*actions, types.Command("Hush", HUSH, arguments=[uri])]


@_server.command(SEND)
async def _send(ls: Server, uri: str, selection: types.Range) -> dict[str, str]:
    """An empty selection stands for the paragraph that it is in."""
    if not (document := ls.documents.open.get(uri)):
        return ls.show(Answer(error="this is not a score; give it the extension of a dialect"))
    buffer = document.buffer
    chosen = span_of(selection, buffer)
    part = chosen if chosen.text else buffer.paragraph_at(chosen.start)
    if not part or not part.text.strip():
        return ls.show(Answer(error="there is nothing here to send; move to a paragraph"))
    entry = buffer.entry(part)
    document.lights.note_sent(entry, part)
    return await ls.send(entry, document)


@_server.command(HUSH)
async def _hush(ls: Server, *uris: Any) -> dict[str, str]:
    document = ls.documents.open.get(uris[0]) if uris else None
    return await ls.send(Source("<editor>", ":hush"), document)
