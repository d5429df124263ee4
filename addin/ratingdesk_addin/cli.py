"""The `ratingdesk` command. It imports little at first, so that Ctrl-C is heeded from the start."""

import io
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ratingdesk_engine.errors import RatingDeskError
from ratingdesk_engine.messages import Host, host, using

_STOPPING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


def _application() -> Any:
    """The commands. Each imports what it needs, so that `--help` is instant."""
    from importlib.metadata import version

    import typer

    from ratingdesk_addin.commands import batch, setup

    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    batch.register(app)
    setup.register(app)

    def show_version(wanted: bool) -> None:
        if wanted:
            print(f"ratingdesk {version('ratingdesk')}")
            raise typer.Exit

    option = typer.Option(
        False, "--version", callback=show_version, is_eager=True, help="Show the version."
    )

    @app.callback()
    def options(context: typer.Context, _: bool = option) -> None:
        """Spreadsheet functions, templates and batch runs for credit-rating teams."""
        context.with_resource(using(host, Host.TERMINAL))

    return app


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(name)
    return _application()


@contextmanager
def _stopping_quietly() -> Iterator[None]:
    """End on a signal as on an exception, so that unfinished files are removed, with no traceback."""
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    def stop_again(swallowed: Any) -> None:
        # Python prints and ignores an exception in a callback, of which the compiler has many.
        if received:
            threading.Timer(0.05, signal.raise_signal, received[:1]).start()
        else:
            report_swallowed(swallowed)

    is_main = threading.current_thread() is threading.main_thread()
    numbers = [
        getattr(signal, name) for name in _STOPPING_SIGNALS if is_main and hasattr(signal, name)
    ]
    handlers = {n: signal.signal(n, stop) for n in numbers if signal.getsignal(n) != signal.SIG_IGN}
    report_swallowed, sys.unraisablehook = sys.unraisablehook, stop_again
    try:
        yield
    except BaseException:  # a library that is interrupted while it loads may raise anything
        if not received:
            raise
        sys.exit(128 + received[0])
    finally:
        for number, handler in handlers.items():
            signal.signal(number, signal.SIG_IGN if received else handler)
        sys.unraisablehook = report_swallowed


def main() -> None:
    with _stopping_quietly():
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")  # a Windows code page lacks many letters
        try:
            _application()(prog_name="ratingdesk")
        except RatingDeskError as failure:
            sys.exit(str(failure))
        except OSError as failure:
            place = f"{failure.filename}: " if failure.filename else ""
            sys.exit(f"{place}{failure.strerror or failure}.")
