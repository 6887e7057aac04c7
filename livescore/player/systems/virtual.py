"""The virtual port, which is on every system that is up."""

from collections import deque
from collections.abc import Sequence

from livescore.player.clock import NEVER
from livescore.player.ports.devices import Output, Parcel


class EverySystem(Output):
    """JACK wants a message a period ahead. For the others it is held back until it is due."""

    def __init__(self, outputs: Sequence[Output]) -> None:
        self._outputs = outputs
        self._held_back: deque[tuple[int, Output, Parcel]] = deque()
        self.longest_message = min(output.longest_message for output in outputs)
        self.sysex_buffer = next(filter(None, (output.sysex_buffer for output in outputs)), None)
        self.ahead_ns = max(output.ahead_ns for output in outputs)

    def send(self, parcel: Parcel, due_ns: int) -> None:
        for output in self._outputs:
            if not output.is_connected:
                self.is_connected = False
            elif output.ahead_ns:
                self.ahead_ns = output.ahead_ns
                output.send(parcel, due_ns)
            else:
                self._held_back.append((due_ns, output, parcel))
                self.next_due_ns = self._held_back[0][0]

    def send_waiting(self, now_ns: int) -> None:
        while self._held_back and self._held_back[0][0] <= now_ns:
            due_ns, output, parcel = self._held_back.popleft()
            self.next_due_ns = self._held_back[0][0] if self._held_back else NEVER
            output.send(parcel, due_ns)

    def close(self, *, drains: bool = False) -> None:
        try:
            self.send_waiting(NEVER if drains else 0)
        finally:
            for output in self._outputs:
                output.close(drains=drains)
