"""A SCPI conversation. Commands run one after another, so `*OPC?` answers after a sweep."""

import numpy as np

from sixport.errors import SixportError
from sixport.instrument.remote import scpi_syntax as syntax
from sixport.instrument.remote.analyser import Analyser, Client
from sixport.instrument.remote.conversation import accepts
from sixport.instrument.remote.scpi_commands import Commands, Reply
from sixport.instrument.remote.scpi_syntax import ScpiError


class ScpiSession:
    """One client's conversation. The replies to a line go out as one line."""

    def __init__(self, analyser: Analyser, client: Client) -> None:
        self._client = client
        self._commands = Commands(analyser, client)

    def handle(self, line: bytes) -> None:
        """Run a line's commands up to the first error, which is queued, and send the replies."""
        replies = []
        try:
            for headers, parameters in syntax.split_line(line):
                reply = self._run(headers, parameters)
                if reply is not None:
                    replies.append(self._encode(reply))
        except ScpiError as error:
            self._commands.status.add(error)
        except SixportError as error:
            self._commands.status.add(ScpiError(-240, str(error)))
        if replies:
            self._client.send(b";".join(replies) + b"\n")

    def overlong(self) -> None:
        """Queue the error for a line that was too long."""
        self._commands.status.add(ScpiError(-363))

    def _run(self, headers: list[str], parameters: list[str]) -> Reply | None:
        known = (
            action
            for header in headers
            for spec, action in self._commands.table.items()
            if syntax.matches(spec, header)
        )
        action = next(known, None)
        if action is None:
            raise ScpiError(-113, headers[-1][:60])
        if not accepts(action, parameters):
            raise ScpiError(-108 if parameters else -109, headers[-1][:60])
        return action(*parameters)

    def _encode(self, reply: Reply) -> bytes:
        if isinstance(reply, np.ndarray):
            options = self._commands.options
            return syntax.array(reply, options.bits, options.swapped)
        return (reply if isinstance(reply, str) else f"{reply:.12g}").encode()
