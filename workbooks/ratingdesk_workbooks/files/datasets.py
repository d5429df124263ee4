"""Files with named and typed columns: Parquet, SAS, Stata and SPSS, each through its library."""

import io
import re
from typing import Any

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.building import column_of_series, sheet_of_frame
from ratingdesk_udfs.reading.limits import BULK, WORKBOOK, check_extent
from ratingdesk_udfs.reading.sheet import Sheet
from ratingdesk_udfs.remedies import use_option
from ratingdesk_workbooks.files.archive import reporting_damage
from ratingdesk_workbooks.files.book import Contents
from ratingdesk_workbooks.files.stream import Stream, TextOptions

PARQUET = b"PAR1\x15"
_STATISTICS_READERS = {
    rb"\x00{12}\xc2\xea\x81\x60": "read_sas7bdat",
    rb"HEADER RECORD\*{7}LIB": "read_xport",
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01": "read_dta",
    rb"\$FL[23]@": "read_sav",
}


def read_parquet(stream: Stream, options: TextOptions) -> Contents:
    try:
        import pyarrow
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise InputError(say("files.parquet_needs_extra", name=stream.name)) from None
    columns = []
    with reporting_damage(stream.name, pyarrow.ArrowException), stream.open() as file:
        parquet = ParquetFile(file)
        names = [name for name in parquet.schema_arrow.names if not name.startswith("__index_lev")]
        check_extent(stream.name, parquet.metadata.num_rows + 1, len(names), limits=BULK)
        for name in names:
            values = _without_decimals(parquet.read([name], use_threads=False)[name])
            series = values.to_pandas(
                strings_to_categorical=True, date_as_object=False, integer_object_nulls=True
            )
            columns.append(column_of_series(name, series))
            del values, series
            pyarrow.default_memory_pool().release_unused()
            options.progress(len(columns) / len(names))
    return Contents({stream.name: Sheet(stream.name, tuple(columns))}, is_single_table=True)


def _without_decimals(values: Any) -> Any:
    """Databases export every number as a decimal, of which pandas would make an object each."""
    import pyarrow

    if not pyarrow.types.is_decimal(values.type):
        return values
    floats = values.cast(pyarrow.string()).cast(pyarrow.float64())  # a direct cast rounds badly
    return values if (abs(floats.to_numpy()) >= 1e15).any() else floats


def reader_for(head: bytes) -> str | None:
    """The name of pyreadstat's function for a file that starts with these bytes."""
    return next(
        (name for start, name in _STATISTICS_READERS.items() if re.match(start, head)), None
    )


def read_statistics(stream: Stream, reader: str, options: TextOptions) -> Contents:
    """A value that has a label is read as the label: a code's order may be only the alphabet's."""
    import pyreadstat

    data = stream.read()

    def read(**settings: Any) -> Any:
        return getattr(pyreadstat, reader)(io.BytesIO(data), encoding=options.encoding, **settings)

    with reporting_damage(stream.name, pyreadstat.ReadstatError, pyreadstat.PyreadstatError):
        if reader == "read_xport" and len(data) % 80:
            raise EOFError("a transport file has no count of its rows, only records of 80 bytes")
        try:
            _, about = read(metadataonly=True)
            check_extent(stream.name, (about.number_rows or 0) + 1, about.number_columns)
            frame, about = read(row_limit=WORKBOOK.rows)
        except (UnicodeError, pyreadstat.ReadstatError) as failure:
            if not isinstance(failure, UnicodeError) and "encoding" not in str(failure):
                raise
            raise InputError(
                say(
                    "files.wrong_declared_encoding",
                    name=stream.name,
                    remedy=use_option("encoding", "cp949"),
                )
            ) from None
    check_extent(stream.name, len(frame) + 1, about.number_columns)
    for name, kind in about.readstat_variable_types.items():
        if name in about.variable_value_labels:
            frame[name] = frame[name].astype(object).replace(about.variable_value_labels[name])
        elif kind == "float" and frame[name].dtype.kind == "f":
            frame[name] = frame[name].astype("float32")
    return Contents({stream.name: sheet_of_frame(stream.name, frame)}, is_single_table=True)
