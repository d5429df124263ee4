"""An Excel of our own, out of sight and with the add-in loaded, for `ratingdesk doctor` to question."""

from pathlib import Path
from typing import Any

from ratingdesk_addin.self_test import Sheets
from ratingdesk_engine.messages import say


class HiddenExcel:
    def __init__(self) -> None:
        import xlwings

        self._app = xlwings.App(visible=False, add_book=False)
        self._app.display_alerts = False  # nobody could answer
        self.process_id: int = self._app.pid

    def describe(self) -> str:
        api = self._app.api
        language = api.LanguageSettings.LanguageID(2)  # that of the menus
        return say(
            "setup.probe.version",
            version=api.Version,
            build=api.Build,
            system=api.OperatingSystem,
            language=language,
        )

    def start_folder(self) -> Path:
        return Path(self._app.startup_path)

    def load(self, add_in: Path) -> None:
        # Excel under COM skips XLSTART, and the user's own Excel may have the file open.
        self._app.api.Workbooks.Open(str(add_in), 0, True)
        self._add_in = add_in.name

    def run(self, procedure: str, *args: Any) -> Any:
        return self._app.api.Run(f"'{self._add_in}'!{procedure}", *args)

    def open(self, workbook: Path) -> None:
        self.close_workbooks()
        self._app.books.open(str(workbook), update_links=False)

    def close_workbooks(self) -> None:
        for book in list(self._app.books):
            book.close()

    def workbook_count(self) -> int:
        return len(self._app.books)

    def recalculate(self) -> None:
        self._app.api.CalculateFull()

    def cells(self, *names: str) -> Sheets:
        """The values on the open workbook's sheets, or on those named. An error is its text."""
        sheets = [each for each in self._app.books[0].sheets if not names or each.name in names]
        used = (sheet.range((1, 1), sheet.used_range.last_cell.address) for sheet in sheets)
        return {
            cells.sheet.name: cells.options(ndim=2, err_to_str=True, empty="").value
            for cells in used
        }

    def type_formula(self, address: str, formula: str) -> bool:
        """Enter a formula on the first sheet as typing does. False in an Excel that does not spill."""
        import pywintypes

        try:
            self._app.books[0].sheets[0].range(address).formula2 = formula
        except (AttributeError, pywintypes.com_error):
            return False
        return True

    def quit(self) -> None:
        self.close_workbooks()
        self._app.quit()
        self._app.kill()  # Excel stays for as long as any object of its is held here
