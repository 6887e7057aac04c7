"""What livescore does with a saved file, over and over: the load that the peers play beside."""

import gc
import sys
from pathlib import Path
from time import sleep


def keep_compiling(path: Path) -> None:
    """From when the file appears."""
    from livescore.dialects.context import Context
    from livescore.dialects.reading import read_score
    from livescore.files import read_source
    from livescore.player.encoding import encode

    # In the peer's favour: a collection would stop its clock for as long as it took.
    gc.disable()
    while not path.exists():
        sleep(0.05)
    while True:
        score = read_score(read_source(path), Context())
        encode(score, score.loop_length)


if __name__ == "__main__":
    keep_compiling(Path(sys.argv[1]))
