"""SCPI's error queue and the status registers of IEEE 488.2."""

from dataclasses import dataclass, field

from sixport.instrument.remote.scpi_syntax import ScpiError

QUEUE_LENGTH = 32
NO_ERROR = '0,"No error"'
OPERATION_COMPLETE = 1
_EVENT_BITS = {1: 32, 2: 16, 3: 8}  # by an error's hundreds: command, execution, device


@dataclass
class Status:
    """One client's errors, its event register, and the masks that `*ESE` and `*SRE` set."""

    errors: list[ScpiError] = field(default_factory=list)
    events: int = 0
    event_mask: int = 0
    service_mask: int = 0

    def add(self, error: ScpiError) -> None:
        """Queue an error. A full queue ends in "queue overflow"."""
        self.events |= _EVENT_BITS[-error.code // 100]
        if len(self.errors) < QUEUE_LENGTH:
            self.errors.append(error)
        else:
            self.errors[-1] = ScpiError(-350)

    def next_error(self) -> str:
        """Take the oldest error off the queue, as text."""
        return str(self.errors.pop(0)) if self.errors else NO_ERROR

    def all_errors(self) -> str:
        """Empty the queue, and return it as text with commas."""
        errors, self.errors = self.errors, []
        return ",".join(map(str, errors)) or NO_ERROR

    def take_events(self) -> int:
        """Read the event register, which clears it: `*ESR?`."""
        events, self.events = self.events, 0
        return events

    def complete(self) -> None:
        """Set the event "operation complete": `*OPC`."""
        self.events |= OPERATION_COMPLETE

    def clear(self) -> None:
        """Forget the errors and the events: `*CLS`."""
        self.errors, self.events = [], 0

    def status_byte(self) -> int:
        """The summary bits: `*STB?`."""
        byte = 4 * bool(self.errors) + 32 * bool(self.events & self.event_mask)
        return byte + 64 * bool(byte & self.service_mask)
