"""The sheets of .xls and .ods workbooks, which python-calamine reads whole."""

import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO
from xml.parsers import expat

from coilrig.logs import limits
from coilrig.logs.formats.sheets import AS_CSV, Sheet


def sheets(file: BinaryIO) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    file.seek(0)
    book = CalamineWorkbook.from_filelike(file)

    def rows(name: str) -> Iterator[list[Any]]:
        sheet = book.get_sheet_by_name(name)
        margin = [""] * (sheet.start[1] if sheet.start else 0)
        return (margin + row for row in sheet.iter_rows())

    return {
        each.name: Sheet(partial(rows, each.name), each.visible == SheetVisibleEnum.Visible)
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    }


def check_ods(archive: zipfile.ZipFile) -> None:
    """A few bytes can repeat a cell millions of times, so count them before they are made."""
    size = archive.getinfo("content.xml").file_size
    limits.check(size, limits.HELD_WORKBOOK_BYTES, "bytes unpacked", AS_CSV)
    extent, parser = _Extent(), expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = extent.start, extent.text
    with archive.open("content.xml") as content:
        parser.ParseFile(content)


class _Extent:
    def __init__(self) -> None:
        self.earlier = self.characters = 0  # cells of the sheets before, and text of all
        self.row = self.column = self.height = self.width = 0
        self.rows = self.columns = 1  # how often this row and this cell are repeated

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.earlier += self.height * self.width
            self.row = self.height = self.width = 0
        elif tag == "table:table-row":
            self.rows = abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.row, self.column = self.row + self.rows, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.columns = abs(int(attributes.get("table:number-columns-repeated", 1)))
            self.column += self.columns
            if any(name.startswith("office:") or "formula" in name for name in attributes):
                self.height, self.width = self.row, max(self.width, self.column)
                limits.check_columns(self.width)
                cells = self.earlier + self.height * self.width
                limits.check(cells, limits.HELD_CELLS, "cells", AS_CSV)
                self.text(attributes.get("office:string-value", ""))
        elif tag == "text:s":
            self._count(abs(int(attributes.get("text:c", 1))))

    def text(self, text: str) -> None:
        self._count(len(text.strip()))

    def _count(self, characters: int) -> None:
        self.characters += characters * self.rows * self.columns
        limits.check(self.characters, limits.HELD_WORKBOOK_BYTES, "characters of text", AS_CSV)
