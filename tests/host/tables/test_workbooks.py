"""Workbooks written by other libraries, and the tables that hivol writes."""

import datetime
import zipfile

import pytest
import xlsxwriter
import xlwt
from odf import opendocument
from odf import table as odf_table
from odf import text as odf_text

from hivol.errors import InputError
from hivol.tables import Field, read_table, write_table

SAMPLE, DATE, TIME = Field("sample"), Field("date", "date"), Field("time", "duration")
MASS = Field("mass", "mass")
COLUMNS = (SAMPLE, DATE, MASS, TIME)
DAY = datetime.date(2026, 4, 3)
ROWS = [
    ["Weighings"],
    [],
    ["", "Sample", "Date", "Mass (mg)", "Time"],
    ["", "007", DAY, 1.234, "90 s"],
    ["", 12, "2026-04-03", "2,5", "1min30s"],
]


def write_xlsx(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def write_xls(path, sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for index, value in enumerate(row):
                sheet.write(number, index, value, *[dated] * (value == DAY))
    book.save(path)


def ods_cell(value, **more):
    if value == DAY:
        return odf_table.TableCell(valuetype="date", datevalue=str(value))
    if not isinstance(value, str):
        return odf_table.TableCell(valuetype="float", value=value, **more)
    cell = odf_table.TableCell(valuetype="string")
    cell.addElement(odf_text.P(text=value))
    return cell


def write_ods(path, sheets, repeat=1):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := odf_table.Table(name=name))
        for row in rows:
            sheet.addElement(line := odf_table.TableRow(numberrowsrepeated=repeat))
            for value in row or [""]:
                line.addElement(ods_cell(value))
    book.save(str(path))


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods])
def test_each_format_gives_the_same_cells_whatever_its_name(tmp_path, write):
    path = tmp_path / "saved.csv"
    write(path, {"Read me": [["Notes on the mass"]], "Data": ROWS})
    rows = read_table(path, COLUMNS).rows
    assert [row.cell(SAMPLE).text for row in rows] == ["007", "12"]
    assert [row.cell(DATE).date() for row in rows] == [DAY, DAY]
    assert [row.cell(MASS).quantity() for row in rows] == pytest.approx([1.234e-6, 2.5e-6])
    assert [row.cell(TIME).quantity() for row in rows] == [90, 90]
    assert rows[0].cell(MASS).where == f"{path}, sheet 'Data', mass, row 4 (cell D4)"


def test_a_time_of_day_cell_is_a_duration(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "time (min)")
        sheet.write(
            1, 0, datetime.time(0, 1, 27, 500000), book.add_format({"num_format": "mm:ss.0"})
        )
    assert read_table(tmp_path / "a.xlsx", COLUMNS).rows[0].cell(TIME).quantity() == 87.5


def test_two_sheets_with_tables_need_a_choice(tmp_path):
    write_xlsx(path := tmp_path / "a.xlsx", {"March": ROWS, "April": ROWS[:-1]})
    with pytest.raises(InputError, match="--sheet from 'March', 'April'"):
        read_table(path, COLUMNS)
    with pytest.raises(InputError, match="no sheet 'May'"):
        read_table(path, COLUMNS, sheet="May")
    assert len(read_table(path, COLUMNS, sheet="april").rows) == 1


def test_what_is_large_once_unpacked_is_refused(tmp_path):
    write_xlsx(path := tmp_path / "a.xlsx", {"Data": ROWS})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/photo.bmp", bytes(20_000_001))
    assert path.stat().st_size < 100_000
    with pytest.raises(InputError, match="20 MB once unpacked"):
        read_table(path, COLUMNS)


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_fills_the_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "sample")
        sheet.write("XFD1048576", 1)
    write_ods(tmp_path / "a.ods", {"Data": ROWS}, repeat=1_000_000)
    for name in ("a.xlsx", "a.ods"):
        with pytest.raises(InputError, match="stray cells"):
            read_table(tmp_path / name, COLUMNS)


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods])
def test_a_workbook_that_was_cut_short_is_refused(tmp_path, write):
    write(path := tmp_path / "book", {"Data": ROWS})
    path.write_bytes(path.read_bytes()[:700])
    with pytest.raises(InputError, match="damaged"):
        read_table(path, COLUMNS)


@pytest.mark.parametrize(("name", "guard"), [("a.xlsx", ""), ("a.csv", "'"), ("a.tsv", "'")])
def test_written_text_never_becomes_a_formula(tmp_path, name, guard):
    formulas, plain = ["=1+1", "@x", "-A1", "+1+1"], ["007", "-5 C", "Ålesund"]
    write_table(tmp_path / name, [["sample", "mass (g)"], *([t, -1.5] for t in formulas + plain)])
    rows = read_table(tmp_path / name, COLUMNS).rows
    assert [row.cell(SAMPLE).text for row in rows] == [guard + t for t in formulas] + plain
    assert {row.cell(MASS).quantity() for row in rows} == {-1.5e-3}
