"""What the ribbon's buttons ask of Python. Each answer is a state and a text."""

import os
import shutil
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from urllib.parse import unquote

import platformdirs

from ratingdesk_addin.commands.batch import TOUR
from ratingdesk_addin.excel.values_copy import values_only
from ratingdesk_addin.help_page import write_help_page
from ratingdesk_engine.errors import InputError, RatingDeskError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.dispatch import internal_fault
from ratingdesk_workbooks import tour
from ratingdesk_workbooks.batch.runs import report_name, run_file, write_template
from ratingdesk_workbooks.batch.saving import check_destination, free_path, save
from ratingdesk_workbooks.reviews import load_template

Answer = tuple[str, str]
_SCRATCH_PREFIX = "ratingdesk-copy-"
_SECONDS_PER_LOOK = 0.2


def _answer(work: Callable[..., str | Answer], *args: str) -> Answer:
    try:
        result = work(*args)
    except (RatingDeskError, OSError) as failure:
        return "failed", str(failure)
    except Exception as fault:
        return "failed", str(internal_fault(f"{type(fault).__name__}: {fault}"))
    return ("done", result) if isinstance(result, str) else result


def _beside(workbook: str) -> Path:
    """The workbook's own path; for one that is unsaved or in the cloud, its name in Documents."""
    if Path(workbook).is_absolute() and Path(workbook).parent.is_dir():
        return Path(workbook)
    return platformdirs.user_documents_path() / unquote(workbook.rpartition("/")[2])


def scratch_path(name: str) -> str:
    suffix = Path(name).suffix.lower()
    return str(Path(tempfile.mkdtemp(prefix=_SCRATCH_PREFIX), f"copy{suffix or '.xlsx'}"))


def _discard(copy: str) -> None:
    if Path(copy).parent.name.startswith(_SCRATCH_PREFIX):
        shutil.rmtree(Path(copy).parent, ignore_errors=True)


def question_before_saving(target: str) -> str:
    """What to ask the user, if anything. Excel's dialog neither checks the place nor asks."""
    if "://" in target:
        raise InputError(say("commands.web_address", target=target))
    check_destination(Path(target), overwrite=True)
    return say("commands.replace", target=target) if Path(target).exists() else ""


def template_file_name(template: str) -> str:
    return tour.FILE_NAME if template == TOUR else load_template(template).file_name


def new_from_template(template: str, target: str) -> str:
    # The user has already agreed to replace a file of that name.
    if template == TOUR:
        check_destination(Path(target), overwrite=True)
        return str(save(tour.tour_bytes(), Path(target), overwrite=True))
    return str(write_template(load_template(template), Path(target), overwrite=True))


def values_copy_path(workbook: str) -> str:
    path = _beside(workbook)
    return str(free_path(path.with_name(f"{path.stem}-values.xlsx")))


def save_values_copy(copy: str, target: str, workbook: str) -> str:
    try:
        if Path(target) == Path(workbook):
            raise InputError(say("commands.open_workbook"))
        check_destination(Path(target), overwrite=True)
        return str(save(values_only(Path(copy)), Path(target), overwrite=True))
    finally:
        _discard(copy)


def help_page() -> str:
    return str(write_help_page())


def process_id() -> str:
    """For `ratingdesk doctor`, which ends this process to see that Excel starts another."""
    return str(os.getpid())


class _Run:
    """A batch run in a thread, so that Excel can show its progress and formulas go on working."""

    def __init__(self) -> None:
        self._thread = threading.Thread()
        self._state: Answer | None = None

    def start_run(self, template: str, copy: str, workbook: str) -> Answer:
        def run() -> None:
            outcome = _answer(self._write_report, template, copy, workbook)
            _discard(copy)
            self._state = outcome

        if self._thread.is_alive():
            _discard(copy)
            raise InputError(say("commands.run_under_way"))
        self._state = starting = "running", f"ratingdesk: {say('commands.starting')}"
        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()
        return starting

    def follow_run(self) -> Answer:
        if self._thread.is_alive():
            self._thread.join(_SECONDS_PER_LOOK)
        return self._state or ("failed", say("commands.restarted"))

    def _write_report(self, template: str, copy: str, workbook: str) -> str:
        def progress(step: str) -> None:
            self._state = ("running", f"ratingdesk: {step}")

        place = _beside(workbook)
        output = place.with_name(report_name(template, place.name))
        report = run_file(
            load_template(template),
            Path(copy),
            output,
            display_name=place.name,
            renumber=True,
            progress=progress,
        )
        return str(report.path)


_run = _Run()
_ACTIONS: tuple[Callable[..., str | Answer], ...] = (
    scratch_path,
    question_before_saving,
    template_file_name,
    new_from_template,
    values_copy_path,
    save_values_copy,
    help_page,
    process_id,
    _run.start_run,
    _run.follow_run,
)


def perform(action: str, *args: str) -> Answer:
    state, text = _answer(next(each for each in _ACTIONS if each.__name__ == action), *args)
    return state, str(text)
