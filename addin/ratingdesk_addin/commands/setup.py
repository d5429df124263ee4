"""`install`, `uninstall`, `doctor` and `bundle`."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import platformdirs
import typer

from ratingdesk_engine.errors import RatingDeskError
from ratingdesk_engine.messages import say


def register(app: typer.Typer) -> None:
    for command in (install, uninstall, doctor, bundle):
        app.command(rich_help_panel="The add-in")(command)


def install(
    to: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Only write the add-in files there; register nothing."),
    ] = None,
) -> None:
    """Add the functions to Excel and LibreOffice Calc on this machine, served by this Python."""
    from rich.progress import track

    from ratingdesk_addin import installation, self_test

    if to is not None:
        written = installation.write_files(to)
        print(say("setup.files_written", files=", ".join(path.name for path in written), folder=to))
        return
    for line in installation.register():
        print(line)
    # Running the worked examples compiles the kernels, so that the first formula does not wait.
    examples = track(self_test.examples().items(), say("setup.compiling"), transient=True)
    if wrong := self_test.mismatches((name, example.run()) for name, example in examples):
        print(say("setup.wrong_results", mismatches="; ".join(wrong)))
        raise typer.Exit(1)
    print(say("setup.compiled", functions=len(self_test.examples())))


def uninstall() -> None:
    """Take the add-in out of Excel and LibreOffice Calc."""
    from ratingdesk_addin import installation

    print("\n".join(installation.unregister()) or say("setup.was_not_installed"))


def doctor() -> None:
    """Check each link from the spreadsheet to the engine, and name the remedy for a broken one."""
    # The frame around the findings needs no catalogue, since that may be what is broken.
    lines, healthy = [], True
    for link, state, remedy in _findings():
        lines.append(
            f"FAIL  {link}: {state}\n      Remedy: {remedy}" if remedy else f"ok    {link}: {state}"
        )
        print(lines[-1], flush=True)
        healthy = healthy and not remedy
    print(_save_findings("\n".join(lines)))
    raise typer.Exit(0 if healthy else 1)


def _save_findings(text: str) -> str:
    """Write the findings without the user's name, and return a sentence that says where.

    Its sentences are in no catalogue, since the library that reads those may be the damaged one.
    """
    text = re.sub(r"(?i)([\\/](?:users|home)[\\/]+)[^\\/\n]+", r"\1(user)", text)
    for folder in (platformdirs.user_documents_path(), Path.home()):
        try:
            (folder / "ratingdesk-doctor.txt").write_text(f"{text}\n", encoding="utf-8")
        except OSError:
            continue
        return f"Saved as {folder / 'ratingdesk-doctor.txt'}, which holds none of your data."
    return "These findings could not be saved. Copy them from this window."


def bundle(
    folder: Annotated[Path, typer.Argument(help="A new or empty folder, or an earlier bundle.")],
    python: Annotated[
        list[str] | None,
        typer.Option(metavar="VERSION", help="That PC's Python, as 3.12. Default: this one's."),
    ] = None,
) -> None:
    """Write install.cmd with every library it needs, for a Windows PC without a network."""
    from ratingdesk_addin.installer.bundle import THIS_PYTHON, write_bundle

    for step in write_bundle(folder, python or [THIS_PYTHON]):
        print(step, flush=True)
    print(say("setup.bundle_written", folder=folder))


def _findings() -> Iterator[tuple[str, str, str]]:
    try:
        from ratingdesk_addin.doctor import findings

        yield from findings()
    except RatingDeskError:
        raise
    except Exception as fault:  # a damaged or blocked library is what the doctor is called for
        yield (
            "Installation",
            f"{type(fault).__name__}: {fault}",
            "Install ratingdesk again, into a new virtual environment. If a DLL is named, ask IT "
            "whether a policy blocks it.",
        )
