"""Limits far above real music, so that a slip of the keys is refused instead of obeyed."""

from fractions import Fraction

from livescore.score.time import BEAT

MAX_FILE_BYTES = 64 * 2**20
MAX_NESTING = 100
MAX_DIGITS = 40
MAX_EVENTS = 2_000_000
# Commands run by repeats, blocks, macros and includes, whether they sound or not.
MAX_EXPANSION = 4_000_000
MAX_TRACKS = 1024
MAX_LENGTH = 10_000_000 * BEAT
MIN_LOOP_LENGTH = BEAT // 64
MIN_BPM = Fraction(1, 10)
MAX_BPM = Fraction(60_000)
MAX_MESSAGES_PER_SECOND = 20_000
