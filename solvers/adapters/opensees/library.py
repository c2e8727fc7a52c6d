"""Loading OpenSeesPy, and hearing what it says."""

from __future__ import annotations

import contextlib
import io
import sys
from collections.abc import Iterator
from typing import Any, TextIO

from refcases.errors import InputError, SolverError


def load_opensees() -> Any:
    """The module of commands. OpenSeesPy hides why it cannot load, so this digs the cause out."""
    try:
        from openseespy import opensees
    except (ImportError, RuntimeError) as error:
        cause: BaseException = error
        while cause.__context__:
            cause = cause.__context__
        hint = ""
        if "libblas" in str(cause):
            hint = ". It needs the system's BLAS: on Debian or Ubuntu, `apt-get install libblas3`"
        raise InputError(f"OpenSeesPy is installed but does not load: {cause}{hint}") from None
    return opensees


class Log(io.StringIO):
    """What OpenSees prints. It is passed on at once, since OpenSees may end the process next."""

    def __init__(self) -> None:
        super().__init__()
        self._stream: TextIO = sys.stderr

    @contextlib.contextmanager
    def withheld(self) -> Iterator[None]:
        """Pass nothing on meanwhile: a trial step that fails is no news."""
        stream, self._stream = self._stream, io.StringIO()
        try:
            yield
        finally:
            self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(text)
        return super().write(text)

    def __str__(self) -> str:
        return " ".join(self.getvalue().split())


@contextlib.contextmanager
def session(ops: Any) -> Iterator[Log]:
    """An empty model. OpenSees says why a command failed only in its log."""
    log = Log()
    with contextlib.redirect_stderr(log):
        ops.wipe()
        try:
            yield log
        except ops.OpenSeesError:
            raise SolverError(f"OpenSees failed: {log!s:.300}") from None
