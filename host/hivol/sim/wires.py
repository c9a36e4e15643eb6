"""The far end of a simulated board's serial line, for other programs to open."""

import contextlib
import os
import select
import socket
import sys
from typing import Protocol


class Wire(Protocol):
    name: str

    def read(self, timeout_s: float) -> bytes: ...
    def write(self, data: bytes) -> None: ...
    def close(self) -> None: ...


class Loopback:
    """A pyserial `socket://` port on this machine, for one program at a time."""

    def __init__(self) -> None:
        self._server = socket.create_server(("127.0.0.1", 0))
        self._client: socket.socket | None = None
        self.name = f"socket://127.0.0.1:{self._server.getsockname()[1]}"

    def read(self, timeout_s: float) -> bytes:
        if not select.select([self._client or self._server], [], [], timeout_s)[0]:
            return b""
        if self._client is None:
            self._client = self._server.accept()[0]
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return b""
        with contextlib.suppress(OSError):
            if data := self._client.recv(4096):
                return data
        self._client.close()
        self._client = None
        return b""

    def write(self, data: bytes) -> None:
        if self._client:
            with contextlib.suppress(OSError):
                self._client.sendall(data)

    def close(self) -> None:
        if self._client:
            self._client.close()
        self._server.close()


if sys.platform == "win32":
    open_wire = Loopback
else:
    import tty

    class Terminal:
        """A pseudo-terminal. We hold the other end open too, so that programs can come and go."""

        def __init__(self) -> None:
            self._ours, self._theirs = os.openpty()
            tty.setraw(self._theirs)
            os.set_blocking(self._ours, False)
            self.name = os.ttyname(self._theirs)

        def read(self, timeout_s: float) -> bytes:
            if select.select([self._ours], [], [], timeout_s)[0]:
                with contextlib.suppress(BlockingIOError):
                    return os.read(self._ours, 4096)
            return b""

        def write(self, data: bytes) -> None:
            with contextlib.suppress(BlockingIOError):  # nobody is listening
                while data := data[os.write(self._ours, data) :]:
                    select.select([], [self._ours], [], 0.1)

        def close(self) -> None:
            os.close(self._ours)
            os.close(self._theirs)

    open_wire = Terminal
