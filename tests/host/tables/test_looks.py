"""A workbook gives what a person sees in it, with every digit of its numbers."""

import re
import zipfile

import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style
from odf import table as odf_table
from odf import text as odf_text

from hivol.errors import InputError
from hivol.tables import Field, read_table
from hivol.tables.spreadsheet import xlsx
from support.offline import FIXTURES

CASES = FIXTURES.parent / "cases"
SAMPLE, MASS, DATE = Field("sample"), Field("mass", "mass"), Field("date", "date")
COLUMNS = (SAMPLE, MASS, DATE)
HEADER = ["sample", "mass (ng)"]

# A number, its format, and what Excel shows with all of the number's digits
FORMATS = [
    (0.25, "0%", "25%"),
    (0.07125, "0.0%", "7.125%"),
    (25, '0"%"', "25%"),
    (0.5, '"<"0.0', "<0.5"),
    (1.234, r"\<0.0", "<1.234"),
    (900, r"\>\ General", "> 900"),
    (0.5, '0.00" U"', "0.5 U"),
    (-1.25, '0.0" mg"', "-1.25 mg"),
    (-1.25, '0.0" mg";[Red]\\(0.0" mg"\\)', "-1.25 mg"),
    (1250, '0.0," ug"', "1.25 ug"),
    (-0.5, '0.0;"<"0.0', "<0.5"),
    (0.7, '0.0;"<"0.0', "0.7"),
    (0.3, '[<0.5]"<0.5";0.0', "<0.5"),
    (0.8, '[<0.5]"<0.5";0.0', "0.8"),
    (0, '0.0;-0.0;"ND"', "ND"),
    (0, '_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)', "0"),
    (-1234.567, '_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)', "-1234.567"),
    (0.000123, "0.00E+00", "0.000123"),
    (2.5, "# ?/?", "2.5"),
    (7, "000", "007"),
    (7, '"S-"00', "S-07"),
    (312, "00\\-000", "00-312"),
    ("0.5", '"<"@', "<0.5"),
]


def book_of(path, fill):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Data")
        sheet.write_row(0, 0, HEADER)
        fill(book, sheet)
    return path


def rewritten(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, change(content) if part in name else content)
    return path


def masses(path, **options):
    return [row.cell(MASS) for row in read_table(path, COLUMNS, **options).rows]


def test_xlsx_formats(tmp_path):
    def fill(book, sheet):
        for row, (value, code, _) in enumerate(FORMATS, 1):
            sheet.write(row, 0, "a")
            sheet.write(row, 1, value, book.add_format({"num_format": code}))

    cells = masses(book_of(tmp_path / "a.xlsx", fill))
    assert [cell.text for cell in cells] == [shown for *_, shown in FORMATS]
    assert [cell.value for cell in cells if cell.text == "007"] == [7.0]


def test_xls_formats_errors_and_merged_cells(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    sheet.write(0, 0, "sample")
    sheet.write(0, 1, "mass (ng)")
    for row, (value, code, _) in enumerate(FORMATS, 1):
        sheet.write(row, 1, value, xlwt.easyxf(f"font: struck_out {row == 2}", code))
    last = len(FORMATS) + 1
    sheet.row(last).set_cell_error(1, "#REF!")
    sheet.write_merge(1, last, 0, 0, "S-01")
    sheet.row(4).hidden = True
    book.save(path := tmp_path / "a.xls")
    table = read_table(path, COLUMNS)
    assert [row.cell(MASS).text for row in table.rows] == [s for *_, s in FORMATS] + ["#REF!"]
    assert {row.cell(SAMPLE).text for row in table.rows} == {"S-01"}
    assert re.search("hidden rows: 5.*struck-through cells: B3", " ".join(table.warnings))


def test_ods_shown_texts_errors_and_merged_cells(tmp_path):
    def cell(shown, **attributes):
        made = odf_table.TableCell(**attributes)
        if shown:
            made.addElement(odf_text.P(text=shown))
        return made

    book = opendocument.OpenDocumentSpreadsheet()
    book.automaticstyles.addElement(struck := style.Style(name="x", family="table-cell"))
    struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    book.spreadsheet.addElement(sheet := odf_table.Table(name="Data"))
    cells = {
        "25%": cell("25,0 %", valuetype="percentage", value=0.25, stylename="x"),
        "<0.512": cell("<0,5", valuetype="float", value=0.512),
        "<10": cell("<10", valuetype="float", value=0.3),
        "1234.56": cell("1.234,6", valuetype="float", value=1234.56),
        "007": cell("007", valuetype="float", value=7),
        "#DIV/0!": cell("#DIV/0!", valuetype="float", value=0, formula="of:=1/0"),
        "#UNCALCULATED!": cell("", formula="of:=1+1"),
    }
    ids = [cell("S-01", numberrowsspanned=len(cells))]
    ids += [odf_table.CoveredTableCell() for _ in range(len(cells) - 1)]
    for at, pair in enumerate([map(cell, HEADER), *zip(ids, cells.values(), strict=True)]):
        sheet.addElement(row := odf_table.TableRow(visibility="collapse" if at == 2 else "visible"))
        for each in pair:
            row.addElement(each)
    sheet.addElement(empty := odf_table.TableRow(numberrowsrepeated=1_000_000))
    empty.addElement(cell("", numbercolumnsrepeated=16_000))
    book.save(str(path := tmp_path / "a.ods"))
    table = read_table(path, COLUMNS)
    assert [row.cell(MASS).text.replace(" ", "") for row in table.rows] == list(cells)
    assert {row.cell(SAMPLE).text for row in table.rows} == {"S-01"}
    assert re.search("hidden rows: 3.*struck-through cells: B2", " ".join(table.warnings))


def test_a_formatted_number_keeps_its_point_among_decimal_commas(tmp_path):
    def fill(book, sheet):
        sheet.write_column(1, 0, "abc")
        sheet.write_column(1, 1, ["0,25", "1,234"])
        sheet.write(3, 1, 1.234, book.add_format({"num_format": '"<"0.0'}))

    _, typed, limit = masses(book_of(tmp_path / "a.xlsx", fill))
    read = typed.quantity(), limit.quantity(text=limit.text[1:])
    assert read == pytest.approx((1.234e-12, 1.234e-12), rel=1e-9, abs=0)


@pytest.mark.parametrize("error", ["#REF!", "#N/A", "#DIV/0!", "#NAME?"])
def test_an_error_value_is_never_empty_nor_a_note(tmp_path, error):
    def fill(book, sheet):
        sheet.write(0, 2, "date")
        for row, column in [(1, 0), (1, 1), (1, 2), (2, 1), (4, 0)]:
            sheet.write_formula(row, column, "=Z9", None, error)

    rows = read_table(book_of(tmp_path / "a.xlsx", fill), COLUMNS).rows
    assert [row.number for row in rows] == [2, 3, 5]
    name, mass, date = (rows[0].cell(each) for each in COLUMNS)
    assert (mass.text, mass.is_error, mass.is_empty) == (error, True, False)
    for use, cell in ((name.line, "A2"), (mass.quantity, "B2"), (date.date, "C2")):
        with pytest.raises(InputError, match=rf"cell {cell}\).* {re.escape(error)}"):
            use()


@pytest.mark.parametrize("result", [b"", b"<v/>", b"<v>0</v>"])
def test_a_formula_that_was_never_calculated_is_named(tmp_path, result):
    path = book_of(tmp_path / "a.xlsx", lambda _, sheet: sheet.write_row(1, 0, ["a", "=1+1"]))
    rewritten(path, "sheet1", lambda xml: xml.replace(b"</f><v>0</v>", b"</f>" + result))
    with pytest.raises(InputError, match=r"cell B2\).*never saved"):
        masses(path)[0].quantity()


def test_a_calculated_zero_and_an_empty_text_are_results(tmp_path):
    def fill(book, sheet):
        sheet.write_column(1, 0, "abc")
        for row, result in enumerate([2, 0, "x"], 1):
            sheet.write_formula(row, 1, "=Z9", None, result)

    path = rewritten(
        book_of(tmp_path / "a.xlsx", fill), "sheet1", lambda x: x.replace(b">x<", b"><")
    )
    assert [cell.value for cell in masses(path)] == [2, 0, ""]


def test_merged_cells_go_down_and_not_across(tmp_path):
    def fill(book, sheet):
        sheet.merge_range("A2:A3", "S-01")
        sheet.write_column("B2", [1, 2])
        sheet.merge_range("A4:B4", "S-02")
        sheet.write("B4", 99)  # which the merge hides
        sheet.merge_range("A5:A6", "S-03")
        sheet.merge_range("B5:B6", 3)

    rows = read_table(book_of(tmp_path / "a.xlsx", fill), COLUMNS).rows
    found = [(row.cell(SAMPLE).text, row.cell(MASS).text) for row in rows]
    assert found == [("S-01", "1"), ("S-01", "2"), ("S-02", ""), ("S-03", "3")]


def test_what_is_hidden_struck_or_on_another_sheet_is_named(tmp_path):
    def fill(book, sheet):
        struck = book.add_format({"font_strikeout": True})
        sheet.write_column("A2", "ab")
        sheet.write("B2", 1, struck)
        sheet.write("B3", 2)
        sheet.write_rich_string("C3", struck, "old", " new")
        sheet.set_row(2, options={"hidden": True})
        sheet.set_row(9, options={"hidden": True})
        sheet.set_column("C:E", options={"hidden": True})
        book.add_worksheet("Unused")
        book.add_worksheet("Notes").write("A500", "see the report")
        (old := book.add_worksheet("Old")).write_row(0, 0, HEADER)
        old.hide()

    rows, columns, struck, sheets = read_table(book_of(tmp_path / "a.xlsx", fill), COLUMNS).warnings
    assert "hidden rows: 3." in rows and "hidden columns: C." in columns
    assert "struck-through cells: B2, C3." in struck
    assert "not 'Notes', 'Old' (hidden)." in sheets


@pytest.mark.parametrize(
    ("name", "sheet"),
    [("stray-cell.xlsx", "Sheet1"), ("stray-cell.xlsx", None), ("empty-far-cell.xlsx", None)],
)
def test_far_cells_that_are_empty_or_on_another_sheet_are_no_obstacle(name, sheet):
    assert [cell.value for cell in masses(CASES / name, sheet=sheet)] == [12]


def test_only_the_filled_cells_of_the_chosen_sheet_count_as_its_size(tmp_path, monkeypatch):
    def fill(book, sheet):
        sheet.write_row(1, 0, ["a", 12])
        bold, other = book.add_format({"bold": True}), book.add_worksheet("Log")
        for row in range(2, 2000):
            sheet.write_row(row, 0, [""] * 3, bold)
            other.write_row(row, 0, [row] * 3)

    monkeypatch.setattr(xlsx, "MAX_BYTES", 100_000)
    path = book_of(tmp_path / "a.xlsx", fill)
    assert [cell.value for cell in masses(path)] == [12]
    with pytest.raises(InputError, match="once unpacked"):
        masses(path, sheet="Log")


def test_one_long_text_in_many_cells_is_refused(tmp_path):
    path = book_of(tmp_path / "a.xlsx", lambda _, s: s.write_column(1, 0, ["a" * 32_000] * 1600))
    with pytest.raises(InputError, match="characters in a sheet"):
        masses(path)


def test_cells_without_addresses_are_placed_by_counting(tmp_path):
    def fill(book, sheet):
        sheet.write_row(1, 0, ["", 12], book.add_format({"bold": True}))

    path = book_of(tmp_path / "a.xlsx", fill)
    rewritten(path, "sheet1", lambda xml: xml.replace(b' r="B2"', b""))
    assert [cell.value for cell in masses(path)] == [12]


def test_a_rarer_form_is_read_with_a_warning(tmp_path):
    def strict(xml):
        old = b"schemas.openxmlformats.org/officeDocument/2006/relationships"
        return xml.replace(old, b"purl.oclc.org/ooxml/officeDocument/relationships")

    path = book_of(tmp_path / "a.xlsx", lambda _, sheet: sheet.write_row(1, 0, ["a", 12]))
    table = read_table(rewritten(path, "xl/workbook.xml", strict), COLUMNS)
    assert table.rows[0].values == ["a", 12]
    assert "formats hivol cannot see" in table.warnings[0]


def test_a_sheet_that_declares_entities_is_refused(tmp_path):
    path = book_of(tmp_path / "a.xlsx", lambda _, sheet: sheet.write_row(1, 0, ["a", 12]))
    declared = b'<!DOCTYPE worksheet [<!ENTITY a "a">]><worksheet'
    with pytest.raises(InputError, match="damaged"):
        masses(rewritten(path, "sheet1", lambda xml: xml.replace(b"<worksheet", declared)))
