"""Our spans, errors and suggestions in the protocol's terms."""

from collections.abc import Iterable, Iterator
from os.path import abspath, realpath
from pathlib import Path

from lsprotocol import types

from livescore.lsp.buffer import Buffer
from livescore.lsp.documents import Document
from livescore.score.source import Span
from livescore.ui.suggestions import Suggestion

_MOST_DIAGNOSTICS = 200


def range_of(span: Span, buffer: Buffer) -> types.Range:
    start = buffer.place(span.start)
    end = max(start, buffer.place(span.end, is_end=True))
    return types.Range(types.Position(*start), types.Position(*end))


def span_of(selection: types.Range, buffer: Buffer) -> Span:
    ends = (buffer.offset(end.line, end.character) for end in (selection.start, selection.end))
    return Span(buffer.source, *sorted(ends))


def location_of(span: Span, documents: Iterable[Document]) -> types.Location | None:
    path = span.source.path
    if not path:
        return None
    for document in documents:
        buffer = document.analysis.buffer
        if document.real_path == realpath(path) and buffer.text == span.source.text:
            return types.Location(document.uri, range_of(span, buffer))
    uri = Path(abspath(path)).as_uri()  # noqa: PTH100 - links are kept
    return types.Location(uri, range_of(span, Buffer(path, span.source.text)))


def diagnostics(document: Document, documents: Iterable[Document]) -> Iterator[types.Diagnostic]:
    analysis, levels = document.analysis, types.DiagnosticSeverity
    found = [(error.span, error.message, levels.Error) for error in analysis.errors]
    found += [
        (span, message, levels.Warning if is_warning else levels.Hint)
        for span, message, is_warning in sorted(analysis.remarks, key=lambda r: not r.is_warning)
    ]
    for span, message, level in found[:_MOST_DIAGNOSTICS]:
        related = None
        if span.source is not analysis.buffer.source:
            if location := location_of(span, documents):
                related = [types.DiagnosticRelatedInformation(location, message)]
            message = f"{span.source.name}:{span.line_number}:{span.column}: {message}"
            span = _mention_of(Path(span.source.name).name, analysis.buffer)
        where = range_of(span, analysis.buffer)
        yield types.Diagnostic(
            where, message, level, source="livescore", related_information=related
        )


def completion_item(suggestion: Suggestion, cursor: int, buffer: Buffer) -> types.CompletionItem:
    typed = range_of(Span(buffer.source, cursor - suggestion.replaces, cursor), buffer)
    edit = types.TextEdit(typed, suggestion.text)
    return types.CompletionItem(suggestion.text, detail=suggestion.help, text_edit=edit)


def _mention_of(file_name: str, buffer: Buffer) -> Span:
    """Where a fault in an included file is shown: on its name, or else at the top."""
    start = buffer.text.find(file_name)
    return Span(buffer.source, *((start, start + len(file_name)) if start >= 0 else (0, 0)))
