"""The drums of channel 10, by General MIDI key. Here a layer's `ratio` is in hertz."""

from livescore.render.patches import Layer

Drum = tuple[Layer, ...]

# One pair of cymbals: each of these stops the others.
HI_HATS = (42, 44, 46)

_STRIKE_SECONDS = 0.001


def _ring(hz: float, level: float, decay: float, sweep: float = 0.0, wave: str = "sine") -> Layer:
    return Layer(wave, level, decay, attack=_STRIKE_SECONDS, ratio=hz, sweep=sweep)


def _noise(wave: str, level: float, decay: float, attack: float = _STRIKE_SECONDS) -> Layer:
    return Layer(wave, level, decay, attack=attack)


def _at(pan: float, *layers: Layer) -> Drum:
    return tuple(layer._replace(pan=pan) for layer in layers)


def _kick(hz: float, decay: float) -> Drum:
    # The knock above the fundamental is what a laptop's speakers can play.
    knock = _ring(hz * 2, 0.6, 0.03, sweep=2.5, wave="round")
    return _ring(hz, 2.7, decay, sweep=2.5), knock, _noise("slap", 0.35, 0.005)


def _snare(hz: float, decay: float) -> Drum:
    skin = _ring(hz, 1.3, 0.045, sweep=0.4, wave="round")
    return skin, _noise("rattle", 1.15, decay), _noise("wind", 0.5, 0.03)


def _tom(hz: float, pan: float) -> Drum:
    rings = _ring(hz, 1.7, 0.16, sweep=0.6), _ring(hz * 1.6, 0.45, 0.07, sweep=0.5)
    return _at(pan, *rings, _noise("slap", 0.3, 0.012))


def _hand_drum(hz: float, decay: float, pan: float) -> Drum:
    return _at(pan, _ring(hz, 1.3, decay, sweep=0.12), _noise("slap", 0.35, 0.008))


def _hi_hat(level: float, decay: float) -> Drum:
    return _at(0.25, _noise("hiss", level, decay), _noise("cymbal", level * 0.55, decay * 0.9))


def _crash(decay: float, pan: float) -> Drum:
    wash = _noise("cymbal", 0.5, decay), _noise("hiss", 0.25, decay * 0.7)
    return _at(pan, *wash, _noise("rattle", 0.5, decay * 0.3))


def _ride(ping_hz: float) -> Drum:
    wash = _noise("cymbal", 0.2, 0.5), _noise("jingle", 0.3, 0.12)
    return _at(-0.3, *wash, _ring(ping_hz, 0.06, 0.25))


def _bell(hz: float, overtone: float, decay: float, pan: float) -> Drum:
    low, high = _ring(hz, 0.6, decay, wave="round"), _ring(hz * overtone, 0.45, decay * 0.7)
    return _at(pan, low, high)


def _block(hz: float, pan: float) -> Drum:
    return _at(pan, _ring(hz, 1.1, 0.022), _ring(hz * 2.6, 0.3, 0.008))


def _strokes(wave: str, level: float, count: int, gap_seconds: float, decay: float) -> Drum:
    """A clap or a scrape: quick strokes, of which the last rings on."""
    stroke = _noise(wave, level, gap_seconds / 2)
    early = (stroke._replace(delay=number * gap_seconds) for number in range(count - 1))
    return *early, _noise(wave, level, decay)._replace(delay=(count - 1) * gap_seconds)


def _call(hz: float, decay: float, sweep: float = 0.0) -> Drum:
    return (_ring(hz, 0.55, decay, sweep)._replace(attack=0.012),)


_KIT: dict[int, Drum] = {
    35: _kick(46, 0.14),
    36: _kick(53, 0.11),
    37: (_ring(440, 0.9, 0.014), _ring(1650, 0.6, 0.01), _noise("slap", 0.6, 0.008)),
    38: _snare(185, 0.065),
    39: _strokes("slap", 1.3, 3, 0.01, 0.055),
    40: _snare(225, 0.05),
    41: _tom(78, -0.45),
    42: _hi_hat(0.55, 0.022),
    43: _tom(93, -0.3),
    44: _hi_hat(0.38, 0.032),
    45: _tom(110, -0.12),
    46: _hi_hat(0.45, 0.18),
    47: _tom(131, 0.05),
    48: _tom(156, 0.22),
    49: _crash(0.6, 0.35),
    50: _tom(185, 0.4),
    51: _ride(3150),
    52: _at(-0.45, _noise("rattle", 0.65, 0.3), _noise("cymbal", 0.35, 0.45)),
    53: (*_bell(1230, 2.42, 0.22, -0.3), *_at(-0.3, _noise("jingle", 0.2, 0.3))),
    54: _at(-0.35, *_strokes("jingle", 0.6, 2, 0.02, 0.08), _noise("slap", 0.2, 0.008)),
    55: _crash(0.25, -0.2),
    56: _at(0.2, *(_ring(hz, 0.55, 0.07, wave="hollow") for hz in (545, 807))),
    57: _crash(0.75, -0.35),
    58: _strokes("slap", 0.5, 5, 0.035, 0.2),
    59: _ride(2700),
    60: _hand_drum(410, 0.04, 0.4),
    61: _hand_drum(300, 0.055, 0.3),
    62: _hand_drum(310, 0.022, -0.3),
    63: _hand_drum(290, 0.09, -0.3),
    64: _hand_drum(205, 0.11, -0.4),
    65: _bell(370, 2.3, 0.1, 0.35),
    66: _bell(260, 2.3, 0.12, 0.25),
    67: _bell(900, 2.7, 0.09, -0.35),
    68: _bell(670, 2.7, 0.1, -0.35),
    69: _at(-0.3, _noise("hiss", 0.55, 0.04, attack=0.012)),
    70: _at(0.35, _noise("seeds", 0.7, 0.035, attack=0.018)),
    71: _call(2300, 0.06),
    72: _call(1950, 0.2),
    73: _strokes("rattle", 0.5, 3, 0.016, 0.015),
    74: _strokes("rattle", 0.5, 6, 0.035, 0.025),
    75: _block(2400, 0.2),
    76: _block(950, 0.35),
    77: _block(700, 0.3),
    78: _call(720, 0.05, sweep=-0.4),
    79: _call(380, 0.13, sweep=0.8),
    80: _at(-0.4, _ring(4200, 0.3, 0.035), _ring(6750, 0.2, 0.03)),
    81: _at(-0.4, _ring(4200, 0.25, 0.45), _ring(6750, 0.16, 0.35)),
}


def drum(key: int) -> Drum:
    """A key outside the kit plays the drum whole octaves away, so that no note is silent."""
    while key not in _KIT:
        key += 12 if key < min(_KIT) else -12
    return _KIT[key]
