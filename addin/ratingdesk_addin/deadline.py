"""Reading from a program that may never answer, as Excel does behind a dialog."""

import queue
import subprocess
import threading
from collections.abc import Iterator, Sequence

from ratingdesk_engine.messages import say


def lines_of(command: Sequence[str], seconds: float) -> Iterator[str]:
    """The lines that a program prints. After so many silent seconds it is ended: TimeoutError."""
    process = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    )
    lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def read() -> None:
        for line in process.stdout or ():
            lines.put(line.rstrip())
        lines.put(None)

    threading.Thread(target=read, daemon=True).start()
    try:
        while (line := lines.get(timeout=seconds)) is not None:
            yield line
    except queue.Empty:
        raise TimeoutError(say("setup.doctor.no_answer", seconds=seconds)) from None
    finally:
        process.kill()
        process.wait()
