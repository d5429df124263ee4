"""Writing a file whole or not at all, and never over another unasked."""

import contextlib
import itertools
import os
import uuid
from collections.abc import Collection, Iterable
from pathlib import Path

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs import remedies


def free_path(path: Path) -> Path:
    """The path, or if it is taken the first of `name (2).xlsx`, `name (3).xlsx`, ... that is not."""
    numbered = (path.with_stem(f"{path.stem} ({number})") for number in itertools.count(2))
    return next(each for each in itertools.chain([path], numbered) if not os.path.lexists(each))


def check_destination(
    path: Path, overwrite: bool, inputs: Iterable[Path] = (), endings: Collection[str] = (".xlsx",)
) -> None:
    """Refuse a place where `save` would fail, before any long work. No input is ever replaced."""
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise InputError(say("batch.output_is_input", path=path))
    if path.suffix.lower() not in endings or path.is_dir():
        raise InputError(say("batch.no_workbook_name", path=path, endings=", ".join(endings)))
    if not path.parent.is_dir():
        raise InputError(say("batch.no_folder", folder=path.parent))
    if os.path.lexists(path) and not overwrite:
        raise _exists(path)


def save(data: bytes, path: Path, *, overwrite: bool = False, renumber: bool = False) -> Path:
    """Write the file, and give its path. With `renumber`, a name that is taken gets the next number.

    Call `check_destination` before the work that makes `data`.
    """
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if overwrite:
            return draft.replace(path)
        while not _takes_name(draft, target := free_path(path) if renumber else path):
            if not renumber:
                raise _exists(path)
        return target
    except OSError as failure:
        raise InputError(say("batch.not_written", path=path, reason=failure.strerror)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _takes_name(draft: Path, path: Path) -> bool:
    """Give the draft this name, unless another file has it, as one of a second run may by now."""
    try:
        os.link(draft, path)  # unlike a rename, this fails if the name was taken meanwhile
    except OSError:
        if os.path.lexists(path):
            return False
        try:
            draft.rename(path)  # some network shares have no links
        except FileExistsError:
            return False
    return True


def _exists(path: Path) -> InputError:
    return InputError(say("batch.exists", path=path, force=remedies.option("force")))
