"""A simulated board's serial port, with a bad cable."""

import random


class FaultyPort:
    def __init__(self, board, lose_every=0, flip_one_in=0, unplug_after=None, usb_powered=False):
        """With `usb_powered` the port vanishes when the board's power does."""
        self._board = board
        self._lose_every = lose_every
        self._flip_one_in = flip_one_in
        self._bytes_left = unplug_after
        self._usb_powered = usb_powered
        self._random = random.Random(2)
        self._requests = self.flips = 0

    @property
    def in_waiting(self):
        return self._board.port.in_waiting

    def write(self, data):
        self._requests += data.startswith(b"\n#")
        return self._board.port.write(self._flip(data))

    def read(self, size):
        data = self._board.port.read(size)
        if self._bytes_left is not None:
            self._bytes_left -= len(data)
            if self._bytes_left < 0:
                raise OSError("device disconnected")
        if self._usb_powered and not data and not self._board.look()["powered"]:
            raise OSError("device disconnected")
        if self._lose_every and self._requests % self._lose_every == 1:
            return b""
        return self._flip(data)

    def _flip(self, data):
        if not self._flip_one_in or (at := self._random.randrange(self._flip_one_in)) >= len(data):
            return data
        self.flips += 1
        return data[:at] + bytes((data[at] ^ 0x10,)) + data[at + 1 :]
