"""Building ratingdesk.oxt from the registry."""

import json
import sys
from importlib import resources
from importlib.metadata import version
from xml.sax.saxutils import escape

from ratingdesk_addin.archives import zipped
from ratingdesk_addin.calc.extension.formula_text import PACK, SERVICE, UNPACK, USED_ROWS
from ratingdesk_addin.calc.terminal import probe_script
from ratingdesk_engine.messages import say
from ratingdesk_udfs.registry import WorksheetFunction, worksheet_functions

EXTENSION_ID = "org.ratingdesk.calc"
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_LOADER = "from ratingdesk_calc.component import IMPLEMENTATIONS as g_ImplementationHelper\n"
_GRID = "sequence< sequence< any > >"
_CELLS = "com::sun::star::table::XCellRange"
_WRAPPERS = {
    USED_ROWS: (_CELLS, "range", "A range down to the end of the data."),
    PACK: ("any", "table", "A table as texts, for UNPACK."),
    UNPACK: ("string", "text", "A table again, now with texts that Calc can compare."),
}
_MEDIA_TYPES = {
    "ratingdesk.idl": "uno-typelibrary;type=RDB",
    "ratingdesk.components": "uno-components",
    "CalcAddIns.xcu": "configuration-data",
    "Jobs.xcu": "configuration-data",
}
_GUARD_MEDIA_TYPES = {"Ratingdesk/": "basic-library", "Events.xcu": "configuration-data"}


def build_oxt(python: str) -> bytes:
    """The extension, whose worker runs in this Python."""
    functions = list(worksheet_functions().values())
    settings = {
        "python": python,
        "names": [each.name for each in functions],
        "giving_text": [each.name for each in functions if not each.returns_number],
        "no_error": say("hosts.no_error"),
        "foreign_error": say("hosts.foreign_error"),
    }
    guard = _guard() if sys.platform == "linux" else {}
    parts = {
        **guard,
        "META-INF/manifest.xml": _manifest(_MEDIA_TYPES | (_GUARD_MEDIA_TYPES if guard else {})),
        "description.xml": _description(),
        "ratingdesk.idl": _interface(functions),
        "ratingdesk.components": _components(),
        "CalcAddIns.xcu": _function_help(functions),
        "Jobs.xcu": _jobs(),
        "ratingdesk_loader.py": _LOADER,
        "pythonpath/ratingdesk_calc/settings.json": json.dumps(settings, indent=1),
    }
    sources = resources.files("ratingdesk_addin.calc.extension").iterdir()
    for source in sorted(sources, key=lambda each: each.name):
        if source.name.endswith(".py"):
            parts[f"pythonpath/ratingdesk_calc/{source.name}"] = source.read_text(encoding="utf-8")
    return zipped(parts)


def _manifest(media_types: dict[str, str]) -> str:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{path}" '
        f'manifest:media-type="application/vnd.sun.star.{kind}"/>\n'
        for path, kind in media_types.items()
    )
    namespace = 'xmlns:manifest="http://openoffice.org/2001/manifest"'
    return f"{_XML}<manifest:manifest {namespace}>\n{entries}</manifest:manifest>\n"


def _description() -> str:
    return f"""{_XML}<description xmlns="http://openoffice.org/extensions/description/2006">
<identifier value="{EXTENSION_ID}"/>
<version value="{version("ratingdesk")}"/>
<display-name><name lang="en">ratingdesk</name></display-name>
</description>
"""


def _interface(functions: list[WorksheetFunction]) -> str:
    methods = [
        f"  {'any' if name == UNPACK else _GRID} {name}([in] {kind} a0);\n"
        for name, (kind, _, _) in _WRAPPERS.items()
    ]
    for function in functions:
        kind = _CELLS if function.name == "EXPLAIN_ERROR" else "any"
        # Calc fills in the first parameter, the document, and hides it from the user.
        parameters = ["[in] com::sun::star::beans::XPropertySet document"]
        parameters += [f"[in] {kind} a{index}" for index in range(len(function.arguments))]
        methods.append(f"  {_GRID} {function.name}({', '.join(parameters)});\n")
    return f"module org {{ module ratingdesk {{ interface XCalc {{\n{''.join(methods)}}}; }}; }};\n"


def _components() -> str:
    return f"""{_XML}<components xmlns="http://openoffice.org/2010/uno-components">
<component loader="com.sun.star.loader.Python" uri="ratingdesk_loader.py">
<implementation name="{SERVICE}">
<service name="{SERVICE}"/><service name="com.sun.star.sheet.AddIn"/>
</implementation>
<implementation name="{SERVICE}Job"><service name="{SERVICE}Job"/></implementation>
</component>
</components>
"""


def _configuration(name: str, body: str) -> str:
    return (
        f'{_XML}<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" '
        f'oor:name="{name}" oor:package="org.openoffice.Office">\n{body}</oor:component-data>\n'
    )


def _node(name: str, *children: str, operation: str = "replace") -> str:
    attribute = f' oor:op="{operation}"' if operation else ""
    return f'<node oor:name="{name}"{attribute}>\n{"".join(children)}</node>\n'


def _group(name: str, *children: str) -> str:
    return _node(name, *children, operation="")


def _property(name: str, value: str, *, translated: bool = True) -> str:
    language = ' xml:lang="en-US"' if translated else ""
    return f'<prop oor:name="{name}"><value{language}>{escape(value)}</value></prop>\n'


def _help_node(name: str, summary: str, arguments: list[tuple[str, str]]) -> str:
    parameters = [
        _node(f"a{index}", _property("DisplayName", argument), _property("Description", text))
        for index, (argument, text) in enumerate(arguments)
    ]
    return _node(
        name,
        _property("DisplayName", name),
        _property("Description", summary),
        _property("Category", "Add-In", translated=False),
        _property("CompatibilityName", name),
        _group("Parameters", *parameters),
    )


def _function_help(functions: list[WorksheetFunction]) -> str:
    nodes = [
        _help_node(name, f"{gives} ratingdesk adds this to its own formulas.", [(argument, "")])
        for name, (_, argument, gives) in _WRAPPERS.items()
    ]
    for function in functions:
        arguments = [(each.name, each.help) for each in function.arguments]
        nodes.append(_help_node(function.name, function.doc.summary, arguments))
    add_in = _node(SERVICE, _group("AddInFunctions", *nodes))
    return _configuration("CalcAddIns", _group("AddInInfo", add_in))


def _jobs() -> str:
    job = _node("RatingdeskDocument", _property("Service", f"{SERVICE}Job", translated=False))
    listed = _group("JobList", _node("RatingdeskDocument"))
    events = [_node(event, listed, operation="fuse") for event in ("OnLoadFinished", "OnCreate")]
    return _configuration("Jobs", _group("Jobs", job) + _group("Events", *events))


def _guard() -> dict[str, str]:
    """Guard.bas as a Basic library, bound to the start of LibreOffice."""
    source = resources.files(__package__).joinpath("Guard.bas").read_text(encoding="ascii")
    probe = probe_script().replace('"', '""')
    source = source.replace("{probe}", probe).replace("{service}", SERVICE)
    library = (
        f'{_XML}<library:library xmlns:library="http://openoffice.org/2000/library" '
        'library:name="Ratingdesk" library:readonly="true" library:passwordprotected="false">'
        "{}</library:library>\n"
    )
    macro = "vnd.sun.star.script:Ratingdesk.Guard.CheckPython?language=Basic&location=application"
    binding = _node("OnStartApp", _property("BindingURL", macro, translated=False))
    return {
        "Ratingdesk/script.xlb": library.format('<library:element library:name="Guard"/>'),
        "Ratingdesk/dialog.xlb": library.format(""),
        "Ratingdesk/Guard.xba": (
            f'{_XML}<script:module xmlns:script="http://openoffice.org/2000/script" '
            f'script:name="Guard" script:language="StarBasic">{escape(source)}</script:module>\n'
        ),
        "Events.xcu": _configuration(
            "Events", _group("ApplicationEvents", _group("Bindings", binding))
        ),
    }
