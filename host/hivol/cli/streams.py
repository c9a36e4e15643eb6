"""Standard output and error, set up so that a failure to write is an ordinary, clear error."""

import contextlib
import gc
import io
import os
import sys
from collections.abc import Callable, Iterator
from typing import NoReturn, TextIO

from hivol.cli import lettering
from hivol.errors import HivolError
from hivol.files import NO_ROOM


class _Guarded(io.TextIOWrapper):
    """It fails once, with a HivolError. What is written after that goes nowhere."""

    title = "standard output"

    def write(self, text: str) -> int:
        with self._explained():
            return super().write(text)

    def flush(self) -> None:
        with self._explained():
            super().flush()

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())
            advice = "Make room, or" if error.errno in NO_ROOM else "Check what reads it, or"
            raise HivolError(
                f"Cannot write to {self.title}: {error.strerror}. The output is not complete. "
                f"{advice} send it somewhere else."
            ) from error


def run(program: Callable[[], object]) -> None:
    """Run the command line. A full disk, a closed pipe or a lack of memory ends it with 1."""
    sys.stdout = _guarded(sys.stdout, "standard output")
    sys.stderr = _guarded(sys.stderr, "standard error")
    try:
        try:
            program()
        finally:
            gc.freeze()  # On its way out, Python would search all that is left for cycles.
            sys.stdout.flush()
    except HivolError as error:
        _stop(str(error))
    except MemoryError:
        _stop("There is not enough memory. Close other programs, or split the input.")
    except OSError as error:
        name = error.filename or "a file"
        if error.errno in NO_ROOM:
            _stop(f"Cannot write {name}: {error.strerror}. Make room on the disk.")
        if error.filename:
            _stop(f"Cannot use {name}: {error.strerror}. Check its name, and who may use it.")
        raise


def _guarded(stream: TextIO | None, title: str) -> TextIO:
    if stream is None:  # whoever started the program closed it, and wants nothing there
        return open(os.devnull, "w", encoding="utf-8", errors=lettering.ERRORS)
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors=lettering.ERRORS)
    if stream.isatty() or stream not in (sys.__stdout__, sys.__stderr__):
        return stream
    guarded = _Guarded(
        open(stream.fileno(), "wb", closefd=False),  # noqa: SIM115
        stream.encoding,
        lettering.ERRORS,
        line_buffering=stream.line_buffering or stream.write_through,
    )
    guarded.title = title
    return guarded


def _stop(message: str) -> NoReturn:
    with contextlib.suppress(HivolError):
        print(f"Error: {message}", file=sys.stderr, flush=True)
    sys.exit(1)
