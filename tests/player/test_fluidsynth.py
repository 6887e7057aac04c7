import shutil
import subprocess
import sys
from array import array
from pathlib import Path

import pytest

from tests.support.jack import wait_until

SOUNDFONT = Path("/usr/share/sounds/sf2/default-GM.sf2")
EXAMPLE_SET = Path(__file__).parents[2] / "examples" / "set.ahs"


@pytest.fixture
def fluidsynth_peaks(jack_server):
    """The loudest sample of each period that FluidSynth plays."""
    if not shutil.which("fluidsynth") or not SOUNDFONT.exists():
        pytest.skip("needs FluidSynth and a SoundFont (Debian: fluidsynth, timgm6mb-soundfont)")
    import jack

    peaks = []
    command = ["fluidsynth", "-si", "-a", "jack", "-m", "jack", SOUNDFONT]
    with (
        subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as synth,
        jack.Client("ears", no_start_server=True) as ears,
    ):
        try:
            ear = ears.inports.register("in")
            left = wait_until(lambda: ears.get_ports("fluidsynth.*:left"))[0]
            ears.deactivate()
            ears.set_process_callback(
                lambda _: peaks.append(max(array("f", bytes(ear.get_buffer()))))
            )
            ears.activate()
            wait_until(lambda: ears.get_ports("fluidsynth", is_midi=True))
            ears.connect(left, ear)
            yield peaks
        finally:
            synth.terminate()


def test_the_example_set_sounds_on_fluidsynth(fluidsynth_peaks):
    wait_until(lambda: len(fluidsynth_peaks) > 50)
    assert max(fluidsynth_peaks) < 0.001
    command = [Path(sys.executable).with_name("livescore"), "play", EXAMPLE_SET]
    subprocess.run([*command, "--port", "fluid", "--bars", "1"], check=True, timeout=60)
    assert max(fluidsynth_peaks) > 0.01
