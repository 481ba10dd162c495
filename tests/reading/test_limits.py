"""Past a limit, the book is refused and the limit is named. `benchmarks/reading.py` shows how quickly."""

import zipfile

import pytest
import xlsxwriter

from credit_oo import InputError, read_book
from credit_oo.analysis import check_book, run_book


def oversized_file(book):
    with (book / "trades.csv").open("ab") as file:
        file.truncate(257 * 2**20)
    return book


def too_many_rows(book):
    (book / "trades.csv").write_bytes(b"id,type\n" + b"a,irs\n" * 2_000_001)
    return book


def too_many_columns(book):
    (book / "trades.csv").write_text("id,type" + "," * 20_000)
    return book


def packed_workbook(book):
    with (
        zipfile.ZipFile(book / "book.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        for _ in range(257):
            part.write(bytes(2**20))
    return book / "book.xlsx"


def far_corner(book):
    with xlsxwriter.Workbook(book / "book.xlsx") as workbook:
        sheet = workbook.add_worksheet("trades")
        sheet.write("A1", "id")
        sheet.write("XFD1048576", "x")
    return book / "book.xlsx"


def long_trade(book):
    (book / "trades.csv").write_text((book / "trades.csv").read_text().replace(",10Y,", ",151Y,"))
    return book


def paths_by_dates(book):
    (book / "settings.csv").write_text((book / "settings.csv").read_text().replace("8192", "1048576\ngrid,1D"))
    return book


PAST_A_LIMIT = {
    oversized_file: "trades.csv has 257 MB, and the limit is 256",
    too_many_rows: "2,000,001 rows, and the limit is 2,000,000",
    too_many_columns: "columns, and the limit is 16,384",
    packed_workbook: "257 MB when unpacked, and the limit is 256",
    far_corner: "cells up to its last filled row and column, and the limit is 10,000,000",
    long_trade: "column maturity: a tenor must be from 1D to 150Y",
    paths_by_dates: "paths times dates, and the limit is 2,000,000,000",
}


@pytest.mark.parametrize("spoil", PAST_A_LIMIT)
def test_a_limit_is_named(example, spoil):
    book = spoil(example)
    for command in (check_book, run_book):
        with pytest.raises(InputError, match=PAST_A_LIMIT[spoil]):
            command(read_book(book))


def test_a_trade_longer_than_any_simulation_is_named(example):
    (example / "trades.csv").write_text((example / "trades.csv").read_text().replace("2031-03-15", "2126-03-15"))
    with pytest.raises(InputError, match=r"cedar-bond.*80 years"):
        check_book(read_book(example))
