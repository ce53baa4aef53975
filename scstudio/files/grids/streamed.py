"""Sheets that are too large to hold as rows: long text files, Parquet files and the tables of a database."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from scstudio.core.fields.numbers import DecimalMark
from scstudio.core.problems import InputError, Problem, printable
from scstudio.core.sheets import HEAD_ROWS, Cell, CodedColumn, OnProgress, Sheet, code_columns
from scstudio.files.grids import delimited, encodings
from scstudio.files.grids.workbooks import plain_cell
from scstudio.files.limits import MOST_LONG_FILE_BYTES, require_grid_fits, require_long_table_fits, too_large

_BLOCK_BYTES = 4 * 2**20
_ROWS_BETWEEN_PROGRESS = 50_000


class StreamedSheet(Sheet):
    """`stream` gives the rows afresh each time. They are only kept if `rows` is asked for."""

    def __init__(
        self, name: str, place: str, stream: Callable[[], Iterable[list[Cell]]], decimal: DecimalMark | None = None
    ) -> None:
        self.name, self.place, self.usual_decimal, self._stream = name, place, decimal, stream
        self._columns: dict[tuple[int, int], CodedColumn] = {}

    def __eq__(self, other: object) -> bool:
        return self is other

    def __repr__(self) -> str:
        return f"<Sheet {self.place}>"

    @functools.cached_property
    def head(self) -> list[list[Cell]]:
        return list(islice(self._stream(), HEAD_ROWS))

    @property
    def is_small(self) -> bool:
        return len(self.head) < HEAD_ROWS

    @functools.cached_property
    def rows(self) -> list[list[Cell]]:  # type: ignore[override]
        rows = []
        for row in self._stream():
            rows.append(row)
            if len(rows) % _ROWS_BETWEEN_PROGRESS == 0:
                require_grid_fits(self.place, len(rows), len(row))
        return rows

    def columns(self, wanted: Sequence[int], first_row: int, width: int, progress: OnProgress) -> list[CodedColumn]:
        if missing := [column for column in wanted if (column, first_row) not in self._columns]:
            read = self._by_column(missing, first_row, width, progress) or code_columns(
                self._counted_rows(progress), missing, first_row, width, self.place
            )
            self._columns |= {(column, first_row): each for column, each in zip(missing, read, strict=True)}
        return [self._columns[column, first_row] for column in wanted]

    def _by_column(self, wanted: list[int], first_row: int, width: int, progress: OnProgress) -> list[CodedColumn]:
        """A quicker way than row by row, or nothing where there is none."""
        return []

    def _counted_rows(self, progress: OnProgress) -> Iterator[list[Cell]]:
        for number, row in enumerate(self._stream(), 1):
            if number % _ROWS_BETWEEN_PROGRESS == 0:
                require_long_table_fits(self.place, number)
                progress(None, f"Reading {self.place}: {number:,} rows")
            yield row


class LongText(StreamedSheet):
    def __init__(self, path: Path, encoding: str, notices: list[str]) -> None:
        if path.stat().st_size > MOST_LONG_FILE_BYTES:
            raise too_large(path.name, f"the limit is {MOST_LONG_FILE_BYTES >> 30} GB")
        with path.open("rb") as file:
            start = file.read(_BLOCK_BYTES // 16)
        self._path = path
        self.encoding = encodings.marked_encoding(start) or encoding or self._guess_encoding(notices)
        self.delimiter = delimited.delimiter_of(start.decode(self.encoding, "ignore"))
        super().__init__(path.stem, path.name, self._split, delimited.usual_decimal(self.delimiter))

    def _guess_encoding(self, notices: list[str]) -> str:
        """From the first block that is not plain ASCII."""
        with self._path.open("rb") as file:
            line = 1
            while block := file.read(_BLOCK_BYTES) + file.readline(_BLOCK_BYTES):
                if not block.isascii():
                    return encodings.guess_encoding(block, self._path.name, notices, line)
                line += block.count(b"\n")
        return "utf-8"

    def _split(self) -> Iterator[list[Cell]]:
        try:
            with self._path.open(encoding=self.encoding, newline="") as file:
                yield from delimited.split_rows((line.rstrip("\x1a") for line in file), self.delimiter, self.place)
        except UnicodeError as error:
            raise encodings.undecodable(self.place, self.encoding) from error

    def _by_column(self, wanted: list[int], first_row: int, width: int, progress: OnProgress) -> list[CodedColumn]:
        """Arrow takes only regular files. One with short or long rows, or spaced quotations, goes row by row."""
        import pyarrow as arrow
        from pyarrow import csv

        if any("\n" in str(cell) for row in self.head[:first_row] for cell in row):
            return []
        names, size = [str(column) for column in range(width)], self._path.stat().st_size
        encoding = "utf8" if self.encoding.startswith("utf-8") else self.encoding
        chosen = [names[column] for column in wanted]
        options = {
            "read_options": csv.ReadOptions(
                column_names=names, skip_rows=first_row, block_size=_BLOCK_BYTES, encoding=encoding
            ),
            "parse_options": csv.ParseOptions(
                delimiter=self.delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            "convert_options": csv.ConvertOptions(
                include_columns=chosen, column_types=dict.fromkeys(chosen, arrow.string())
            ),
        }
        try:
            with csv.open_csv(str(self._path), **options) as batches:
                columns = _coded(batches, len(wanted), self.place, progress, size / _BLOCK_BYTES)
        except (arrow.ArrowInvalid, UnicodeError, ValueError):
            return []
        if any(str(cell).startswith(' "') or "\n" in str(cell) for each in columns for cell in each.cells):
            return []
        return [each._replace(cells=[delimited.plain_text(str(cell)) for cell in each.cells]) for each in columns]


class Parquet(StreamedSheet):
    def __init__(self, path: Path) -> None:
        self._path = path
        super().__init__(path.stem, path.name, self._rows, ".")
        self.head  # noqa: B018 - a damaged file is refused at once

    def _batches(self, wanted: list[int] | None, size: int) -> Iterator[Any]:
        import pyarrow as arrow
        from pyarrow import parquet

        try:
            with parquet.ParquetFile(self._path) as file:
                names = file.schema_arrow.names
                yield names, file.metadata.num_rows
                yield from file.iter_batches(size, columns=wanted and [names[column] for column in wanted])
        except (arrow.ArrowException, OSError) as error:
            message = f"It could not be read as a Parquet file ({printable(str(error))[:120]})."
            raise InputError(Problem(message, "Export it again.", self.place)) from error

    def _rows(self) -> Iterator[list[Cell]]:
        batches = self._batches(None, 10 * HEAD_ROWS)
        yield list(next(batches)[0])
        for batch in batches:
            yield from map(list, zip(*(map(plain_cell, column.to_pylist()) for column in batch.columns), strict=True))

    def _by_column(self, wanted: list[int], first_row: int, width: int, progress: OnProgress) -> list[CodedColumn]:
        batches = self._batches(wanted, 4 * _ROWS_BETWEEN_PROGRESS)
        _, count = next(batches)
        columns = _coded(batches, len(wanted), self.place, progress, count / (4 * _ROWS_BETWEEN_PROGRESS))
        return [each._replace(codes=each.codes[first_row - 1 :]) for each in columns]


def _coded(batches: Iterable[Any], count: int, place: str, progress: OnProgress, expected: float) -> list[CodedColumn]:
    """Arrow's batches as coded columns. About `expected` batches will come."""
    import numpy as np
    import pyarrow as arrow

    chunks: list[list[Any]] = [[] for _ in range(count)]
    rows = 0
    for number, batch in enumerate(batches, 1):
        require_long_table_fits(place, rows := rows + batch.num_rows)
        progress(min(1.0, number / max(1.0, expected)), f"Reading {place}: {rows:,} rows")
        for so_far, column in zip(chunks, batch.columns, strict=True):
            plain = column.dictionary_decode() if arrow.types.is_dictionary(column.type) else column
            so_far.append(plain.dictionary_encode())
    columns = []
    for so_far in chunks if rows else ():
        whole = arrow.chunked_array(so_far).unify_dictionaries().combine_chunks()
        so_far.clear()
        cells = [*map(plain_cell, whole.dictionary.to_pylist()), ""]
        columns.append(CodedColumn(np.array(whole.indices.fill_null(len(cells) - 1), np.int32), cells))
    return columns
