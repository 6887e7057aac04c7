"""From mini's tokens to its tree."""

import re
from collections.abc import Iterator
from fractions import Fraction

from livescore.dialects.mini import habits
from livescore.dialects.mini.tokens import Lexeme, lexemes
from livescore.dialects.mini.tree import (
    Atom,
    Bracketed,
    Chain,
    ChainLine,
    Invocation,
    Modified,
    SettingLine,
    Term,
    Weighted,
)
from livescore.dialects.mini.words import exact
from livescore.patterns.pattern import TOO_DENSE
from livescore.patterns.table import SOURCES, TRANSFORMS, Takes, Transform
from livescore.score.endless import MAX_EVENTS_IN_A_BAR
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Span

# Brackets and transforms together: each is several calls deep when a bar is worked out.
MAX_DEPTH = 64

_TRANSFORMS = {name.lower(): row for name, row in TRANSFORMS.items()}
_CLOSERS = {"[": "]", "<": ">", "{": "}", "(": ")"}
_HEADS = ("track", "definition", "setting")
_TERM_KINDS = ("number", "word", "block", "string", "stray")
_SPACED_EUCLID = re.compile(r"\( *+(?:[0-9]++|<[0-9 ]*+>) *+, *+[0-9<]")


def lines_in(text: Span) -> Iterator[SettingLine | ChainLine]:
    groups = list(_grouped(text))
    for tokens in groups:
        yield Parser(text, tokens, is_last=tokens is groups[-1]).line()


def transforms_in(text: Span) -> Chain:
    tokens = [token for token in lexemes(text.source.text, *text[1:]) if token.kind != "comment"]
    return Parser(text, tokens, is_last=True).transforms_alone()


def check_depth(depth: int, at: Span) -> None:
    if depth > MAX_DEPTH:
        raise ScoreError(
            at, f"brackets, blocks and transforms go more than {MAX_DEPTH} deep; take some out"
        )


def _grouped(text: Span) -> Iterator[list[Lexeme]]:
    """Each line with those that continue it: by an indent, an open bracket or a `|`."""
    tokens: list[Lexeme] = []
    depth = 0
    for token in lexemes(text.source.text, *text[1:]):
        if token.kind == "comment":
            continue
        goes_on = depth > 0 or token.text == "|" or (tokens and tokens[-1].text == "|")
        if tokens and (token.kind in _HEADS or (token.is_at_margin and not goes_on)):
            yield tokens
            tokens, depth = [], 0
        tokens.append(token)
        depth += (token.text in _CLOSERS) - (token.text in _CLOSERS.values())
    if tokens:
        yield tokens


class Parser:
    """Serves one line, with its continuations."""

    def __init__(self, text: Span, tokens: list[Lexeme], *, is_last: bool) -> None:
        self._source = text.source
        end = tokens[-1].end if tokens else text.start
        self._tokens = [*tokens, Lexeme("end", "", end, end)]
        self._index = 0
        self._depth = 0
        # Only the last line can be finished by typing another.
        self._unfinished = UnfinishedError if is_last else ScoreError

    def line(self) -> SettingLine | ChainLine:
        if self._next.kind not in _HEADS:
            return ChainLine(None, self._whole(self._chain()))
        head = self._take()
        if head.kind == "setting":
            value = Span(self._source, self._next.start, self._tokens[-1].end)
            return SettingLine(self._span(head), head.text.lower(), value)
        name = self._span(head)._replace(end=head.start + len(head.text[:-1].rstrip()))
        if self._next.kind == "end":
            raise self._unfinished(name, f"{name.text} has no pattern; write one, such as c4 e4 g4")
        return ChainLine(name, self._whole(self._chain()), head.kind == "definition")

    def transforms_alone(self) -> Chain:
        self._skip("|")
        return self._whole(self._transforms())

    @property
    def _next(self) -> Lexeme:
        return self._tokens[self._index]

    @property
    def _is_touching(self) -> bool:
        return self._next.start == self._tokens[self._index - 1].end

    @property
    def _is_at_term(self) -> bool:
        return self._next.kind in _TERM_KINDS or self._next.text in (*_CLOSERS, "~", "-")

    def _take(self) -> Lexeme:
        token = self._next
        self._index += token.kind != "end"
        return token

    def _skip(self, sign: str) -> bool:
        return self._next.text == sign and bool(self._take())

    def _span(self, token: Lexeme) -> Span:
        return Span(self._source, token.start, token.end)

    def _since(self, token: Lexeme) -> Span:
        return Span(self._source, token.start, max(token.start, self._tokens[self._index - 1].end))

    def _whole(self, chain: Chain) -> Chain:
        if self._next.kind != "end":
            raise habits.misplaced(self._span(self._next))
        return chain

    def _chain(self) -> Chain:
        first = self._next
        source: Term
        if self._is_at_source():
            source = self._invocation(SOURCES[first.text.lower()])
        else:
            layers = self._layers(has_choices=False)
            source = Bracketed(self._since(first), "[", layers)
            if not any(row for layer in layers for row in layer):
                raise habits.misplaced(self._span(self._next if self._next.text else first))
        transforms = self._transforms().transforms if self._skip("|") else []
        return Chain(self._since(first), source, transforms)

    def _is_at_source(self) -> bool:
        """A signal's bare name is an ordinary word, which a control's value may share."""
        row = SOURCES.get(self._next.text.lower())
        if not row or not row.slots[0].is_optional:
            return bool(row)
        self._index += 1
        has_arguments = self._is_at_term and not self._is_touching
        self._index -= 1
        return has_arguments

    def _transforms(self) -> Chain:
        first, transforms = self._next, [self._invocation(self._transform_named())]
        while self._skip("|"):
            transforms.append(self._invocation(self._transform_named()))
            check_depth(len(transforms), transforms[-1].span)
        return Chain(self._since(first), None, transforms)

    def _transform_named(self) -> Transform:
        token = self._next
        if token.kind == "end":
            before = self._span(self._tokens[self._index - 1])
            raise self._unfinished(before, "a transform must follow; write one, such as rev")
        if token.text.lower() not in _TRANSFORMS:
            raise habits.no_transform(self._span(token))
        return _TRANSFORMS[token.text.lower()]

    def _invocation(self, row: Transform) -> Invocation:
        name = self._span(self._take())
        arguments: list[Term] = []
        while self._is_at_term or (self._next.text in (".", "/") and _takes_text(row)):
            if not (slot := row.slot(len(arguments))):
                raise habits.one_too_many(self._span(self._next), row)
            if slot.takes is Takes.TRANSFORM:
                arguments.append(self._transform_argument(row))
            elif slot.takes is Takes.TEXT:
                arguments.append(self._text())
            else:
                arguments.append(self._term(is_step=False))
            if slot.label == "PERCENT":
                self._skip("%")
        needed, given = sum(not slot.is_optional for slot in row.slots), len(arguments)
        is_whole = given in (needed, len(row.slots))
        if not is_whole and not (row.repeats and given > needed and given % row.repeats == 0):
            raise ScoreError(name, f"{row.name} lacks an argument; {habits.usage(row)}")
        return Invocation(name, row, arguments)

    def _transform_argument(self, outer: Transform) -> Chain:
        opener = self._next
        if opener.text == "(":
            self._open()
            if self._next.kind == "end":
                self._close(opener)
            chain = self._transforms()
            self._close(opener)
            return chain
        if opener.kind != "word":
            raise ScoreError(self._span(opener), f"a transform goes here; {habits.usage(outer)}")
        row, name = self._transform_named(), self._span(self._take())
        if row.slots:
            raise ScoreError(name, f"{row.name} has arguments, so write it as ({row.form})")
        return Chain(name, None, [Invocation(name, row, [])])

    def _text(self) -> Atom:
        first = self._take()
        if first.text == '"':
            raise habits.misplaced(self._span(first))
        while first.kind != "string" and self._is_touching and self._next.text not in ("", *"|)"):
            self._take()
        return Atom(self._since(first), "text")

    def _layers(self, *, has_choices: bool) -> list[list[list[Weighted]]]:
        layers = [[self._row()]]
        while self._next.text == "," or (has_choices and self._next.text == "|"):
            if self._take().text == ",":
                layers.append([])
            layers[-1].append(self._row())
        return layers

    def _row(self) -> list[Weighted]:
        first = self._next
        groups = [self._steps()]
        while self._skip("."):
            groups.append(self._steps())
        if len(groups) == 1:
            return groups[0]
        span = self._since(first)
        return [Weighted(Bracketed(span, "[", [[group]])) for group in groups if group]

    def _steps(self) -> list[Weighted]:
        steps: list[Weighted] = []
        while self._is_at_term or (steps and self._next.text in ("_", "!", "@")):
            if self._is_at_term:
                steps.append(Weighted(self._term(is_step=True)))
                continue
            (term, weight, copies), sign = steps.pop(), self._take()
            if sign.text == "_":
                steps += [Weighted(term, weight, copies - 1), Weighted(term, weight + 1)]
                continue
            if sign.text == "@":
                weight = self._weight(sign)
            else:
                copies += self._copies() - 1
            steps.append(Weighted(self._modified(term, is_step=True), weight, copies))
        return [step for step in steps if step.copies > 0]

    def _weight(self, sign: Lexeme) -> Fraction:
        token = self._take()
        if token.kind != "number" or (weight := exact(self._span(token))) <= 0:
            raise ScoreError(self._span(sign), "@ takes a length above 0, as in c4@3 e4")
        return weight

    def _copies(self) -> int:
        if self._next.kind != "number" or not self._is_touching:
            return 2
        at = self._span(self._take())
        if (copies := exact(at)) < 0 or copies.denominator > 1:
            raise ScoreError(at, "! takes a whole number of steps, as in c4!3 e4")
        if copies > MAX_EVENTS_IN_A_BAR:
            raise ScoreError(at, TOO_DENSE)
        return int(copies)

    def _term(self, *, is_step: bool) -> Term:
        term = self._primary()
        if self._next.text == "..":
            sign = self._take()
            term = self._after(term, sign, [self._operand(sign)])
        return self._modified(term, is_step=is_step)

    def _modified(self, term: Term, *, is_step: bool) -> Term:
        while self._next.text in ("*", "/", "?") or self._is_at_euclid(is_step):
            sign = self._next
            if sign.text == "(":
                if isinstance(term, Atom) and (mistake := habits.called(term.span)):
                    raise mistake
                arguments = self._euclid()
            else:
                self._take()
                arguments = self._share() if sign.text == "?" else [self._operand(sign)]
            term = self._after(term, sign, arguments)
        return term

    def _after(self, term: Term, sign: Lexeme, arguments: list[Term]) -> Modified:
        span = self._since(sign)._replace(start=term.span.start)
        return Modified(span, sign.text, term, arguments)

    def _is_at_euclid(self, is_step: bool) -> bool:
        if self._next.text != "(":
            return False
        if self._is_touching:
            return self._tokens[self._index + 1].text.lower() not in _TRANSFORMS
        return is_step and bool(_SPACED_EUCLID.match(self._source.text, self._next.start))

    def _euclid(self) -> list[Term]:
        opener = self._open()
        layers = self._layers(has_choices=False)
        self._close(opener)
        span = self._since(opener)
        if len(layers) not in (2, 3) or not all(layer[0] for layer in layers):
            raise ScoreError(span, "this takes hits, steps and perhaps a start, as in bd(3,8,2)")
        return [Bracketed(span, "[", [layer]) for layer in layers]

    def _share(self) -> list[Term]:
        if self._next.kind != "number" or not self._is_touching:
            return []
        share = self._primary()
        if self._next.text != "/":
            return [share]
        sign = self._take()
        return [self._after(share, sign, [self._operand(sign)])]

    def _operand(self, sign: Lexeme) -> Term:
        if not self._is_at_term:
            example = {"..": "0 .. 7", "%": "{c e g}%4"}.get(sign.text, f"c4{sign.text}2")
            raise ScoreError(self._span(sign), f"{sign.text} needs a number, as in {example}")
        return self._primary()

    def _primary(self) -> Term:
        token = self._next
        if token.kind in ("string", "stray"):
            raise habits.misplaced(self._span(token))
        if token.text not in _CLOSERS:
            return Atom(self._span(self._take()), "rest" if token.kind == "sign" else token.kind)
        self._open()
        if token.text == "(" and self._next.kind != "end":
            chain = self._chain()
            self._close(token)
            return chain
        layers = self._layers(has_choices=True)
        self._close(token)
        has_steps = token.text == "{" and self._next.text == "%"
        steps = self._operand(self._take()) if has_steps else None
        return Bracketed(self._since(token), token.text, layers, steps)

    def _open(self) -> Lexeme:
        self._depth += 1
        check_depth(self._depth, self._span(self._next))
        return self._take()

    def _close(self, opener: Lexeme) -> None:
        self._depth -= 1
        closer, found = _CLOSERS[opener.text], self._take()
        if found.kind == "end":
            never = f"this {opener.text} is never closed; add {closer}"
            raise self._unfinished(self._span(opener), never)
        if found.text in _CLOSERS.values() and found.text != closer:
            wrong = f"{found.text} does not close the {opener.text} before it; write {closer}"
            raise ScoreError(self._span(found), wrong)
        if found.text != closer:
            raise habits.misplaced(self._span(found))


def _takes_text(row: Transform) -> bool:
    return any(slot.takes is Takes.TEXT for slot in row.slots)
