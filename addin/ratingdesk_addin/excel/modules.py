"""The add-in's VBA: the modules in vba/, and those generated from the registry."""

import re
from importlib import resources

from ratingdesk_addin.calc.extension.formula_text import DOCUMENT_MARK, SERVICE, WRAPPERS
from ratingdesk_addin.excel.link import BRIDGE
from ratingdesk_addin.excel.packing import PACK_FROM_CELLS, TEXT_SEPARATOR, Tag
from ratingdesk_addin.excel.python_home import PythonHome
from ratingdesk_engine.messages import say
from ratingdesk_udfs.registry import WorksheetFunction, worksheet_functions

# Words that VBA will not take as the name of an argument.
_RESERVED = re.compile(
    "abs|and|any|array|attribute|boolean|byte|call|case|circle|close|const|currency|date|debug"
    "|decimal|default|do|double|each|else|empty|end|erase|error|event|exit|false|fix|for|function"
    "|get|global|if|in|input|int|integer|is|len|let|like|line|local|lock|long|loop|me|mod|name|new"
    "|next|not|nothing|null|on|open|option|optional|or|print|private|public|put|resume|return"
    "|scale|seek|select|set|shared|single|static|stop|string|sub|tab|text|then|to|true|type|until"
    "|variant|while|width|with|write"
)
_PER_PROCEDURE = 10  # a compiled procedure may not pass 64 kB


def vba_modules(home: PythonHome) -> dict[str, str]:
    """The source of each module by name. `ThisWorkbook` is the only one that is not a standard module."""
    sources = sorted(resources.files("ratingdesk_addin.excel").joinpath("vba").iterdir(), key=str)
    modules = {
        source.name.partition(".")[0]: source.read_text(encoding="ascii").replace(
            "{xlwings}", home.xlwings_version
        )
        for source in sources
    }
    functions = list(worksheet_functions().values())
    modules["RdSettings"] = _settings(home, functions)
    modules["RdWizard"] = _wizard_help(functions)
    modules["RdFunctions"] = "\n".join(["Option Explicit\n", *map(_wrapper, functions)])
    return modules


def literal(text: str) -> str:
    """A VBA expression for the text in plain ASCII, which reads the same under every code page."""
    parts = [
        '"' + run.replace('"', '""') + '"' if run.isascii() else _characters(run)
        for run in re.findall(r"[ -~]+|[^ -~]+", text)
    ]
    lines = [" & ".join(parts[start : start + 8]) for start in range(0, len(parts), 8)]
    return " & _\n        ".join(lines) or '""'


def _characters(run: str) -> str:
    units = memoryview(run.encode("utf-16")[2:]).cast("H")
    return " & ".join(f"ChrW({unit})" for unit in units)


def _parameter(function: WorksheetFunction, name: str) -> str:
    clashes = _RESERVED.fullmatch(name) or name.upper() == function.name
    return f"{name}_" if clashes else name


def _preview_cells(function: WorksheetFunction) -> int:
    """How many cells the function may take and still answer between two keystrokes."""
    if function.cache:
        return 0
    return 100 if function.heavy else 50_000


def _wrapper(function: WorksheetFunction) -> str:
    names = [_parameter(function, argument.name) for argument in function.arguments]
    # Short of an argument that VBA requires, Excel shows #VALUE! and calls nothing that could say why.
    declared = ", ".join(f"Optional {name} As Variant" for name in names)
    if function.name == "EXPLAIN_ERROR":
        body = f"ReasonFor({names[0]}, False)"
    else:
        arguments = f"Array({', '.join(names)})"
        body = f'CallFunction("{function.name}", {arguments}, {_preview_cells(function)})'
    return (
        f"Public Function {function.name}({declared}) As Variant\n"
        f"    {function.name} = {body}\n"
        "End Function\n"
    )


def _function(name: str, *pieces: str) -> str:
    lines = "".join(f"    {name} = {name} & {literal(piece)}\n" for piece in pieces)
    return f"Public Function {name}() As String\n{lines}End Function\n"


def _settings(home: PythonHome, functions: list[WorksheetFunction]) -> str:
    constants = {
        "NO_ERROR": say("hosts.no_error"),
        "FOREIGN_ERROR": say("hosts.foreign_error"),
        "CALC_PREFIX": f"{SERVICE}.".upper(),
        "CALC_WRAPPERS": " ".join(WRAPPERS),
        "DOCUMENT_MARK": DOCUMENT_MARK,
        "BRIDGE": BRIDGE,
    }
    numbers = {
        "PACK_FROM_CELLS": PACK_FROM_CELLS,
        "TEXT_SEPARATOR": TEXT_SEPARATOR,
        **{f"TAG_{tag.name}": tag.value for tag in Tag},
    }
    names = [function.name for function in functions]
    rows = [" " + " ".join(names[start : start + 8]) for start in range(0, len(names), 8)]
    return "\n".join(
        [
            "Option Explicit\nOption Private Module\n",
            *(
                f"Public Const {name} As String = {literal(text)}"
                for name, text in constants.items()
            ),
            *(f"Public Const {name} As Long = {number}" for name, number in numbers.items()),
            "",
            _function("ServerCommand", home.server_command),
            _function("DoctorCommand", home.command("ratingdesk_addin doctor")),
            _function("DllFolder", home.dll_folder),
            _function("FunctionNames", *rows, " "),
        ]
    )


def _description(function: WorksheetFunction) -> str:
    lines = [f"    ReDim help(1 To {len(function.arguments)})"] if function.arguments else []
    for number, argument in enumerate(function.arguments, start=1):
        lines.append(f"    help({number}) = {literal(argument.help)}")
    group = literal(f"ratingdesk: {function.category.value}")
    summary, details = literal(function.doc.summary), "help" if function.arguments else "Empty"
    lines.append(f'    Describe "{function.name}", {summary}, {group}, {details}')
    return "\n".join(lines) + "\n"


def _wizard_help(functions: list[WorksheetFunction]) -> str:
    starts = range(0, len(functions), _PER_PROCEDURE)
    calls = "".join(f"    DescribeFrom{start}\n" for start in starts)
    parts = [
        f"Private Sub DescribeFrom{start}()\n    Dim help() As String\n"
        + "".join(map(_description, functions[start : start + _PER_PROCEDURE]))
        + "End Sub\n"
        for start in starts
    ]
    head = "Option Explicit\nOption Private Module\n"
    return "\n".join([head, f"Public Sub DescribeFunctions()\n{calls}End Sub\n", *parts])
