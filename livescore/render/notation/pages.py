"""MusicXML drawn by Verovio, with all its pages one under another in one SVG."""

import re

import verovio

from livescore.score.errors import LivescoreError

# A4 in Verovio's tenths of a millimetre.
_WIDTH = 2100
_HEIGHT = 2970
_PIXELS_PER_UNIT = 0.5
_OPTIONS = {
    "pageWidth": _WIDTH,
    "pageHeight": _HEIGHT,
    **dict.fromkeys(["pageMarginLeft", "pageMarginRight", "pageMarginTop"], 100),
    "adjustPageHeight": True,
    "footer": "none",
    "svgViewBox": True,
    "xmlIdSeed": 1,
}
# A tempo's note comes in an embedded font, which only browsers load.
_QUARTER_NOTE = re.compile('<tspan font-family="Leipzig"[^>]*>\ueca5</tspan>')
_PLAIN_QUARTER_NOTE = '<tspan font-size="480px">\u2669</tspan>'
_OPENING_TAG = re.compile(r'<svg viewBox="0 0 (\d+) (\d+)"')


def drawn_pages(musicxml: str) -> str:
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions(_OPTIONS)
    toolkit.setInputFrom("musicxml")
    if not toolkit.loadData(musicxml):
        raise LivescoreError("Verovio cannot draw this; export it as .musicxml instead")
    pages, top = [], 0
    for number in range(1, toolkit.getPageCount() + 1):
        page = _QUARTER_NOTE.sub(_PLAIN_QUARTER_NOTE, toolkit.renderToSVG(number))
        tag = _OPENING_TAG.search(page)
        assert tag, "Verovio was asked for a view box"
        place = f'<svg class="page" y="{top}" width="{tag[1]}" height="{tag[2]}"'
        pages.append(place + page[tag.start() + len("<svg") :])
        top += int(tag[2])
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {top}" '
        f'width="{_WIDTH * _PIXELS_PER_UNIT:.0f}" height="{top * _PIXELS_PER_UNIT:.0f}">\n'
        f'<rect width="100%" height="100%" fill="white"/>\n{"".join(pages)}</svg>\n'
    )
