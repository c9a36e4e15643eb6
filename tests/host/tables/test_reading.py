"""Files as people save them give what the clean one gives, or an error that names the cell."""

import datetime

import pytest

from hivol.errors import InputError
from hivol.tables import Field, read_table
from hivol.tables.dates import parse_date

FLOW = Field("flow", "flow")
GAUGE = Field("gauge", "dp")
SAMPLE = Field("sample", aliases=("sample id",))
DATE = Field("date", "date")
SITE = Field("site")
TEMPERATURE = Field("temperature", "temperature")

CLEAN = "temperature,-5 C\n\nflow (m3/min),gauge (Pa)\n0.284,1700.5\n0.2,30\n"
EXPECTED = [268.15, 0.284, 1700.5, 0.2, 30]


@pytest.fixture
def read(tmp_path):
    def read(content, columns=(FLOW, GAUGE), **options):
        path = tmp_path / "sheet.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, columns, [TEMPERATURE, SITE], **options)

    return read


def numbers(table):
    cells = [row.cell(each) for row in table.rows for each in (FLOW, GAUGE)]
    return [cell.quantity() for cell in (table.setting(TEMPERATURE), *cells)]


SAME = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.replace(" C", " °C").replace("m3", "m³").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": "sep=;\r\n" + CLEAN.replace(",", ";").replace(".", ","),
    "quoted commas": CLEAN.replace("0.284,1700.5", '"0,284","1.700,5"').replace("0.2,", '"0,2",'),
    "thousands": CLEAN.replace("1700.5", '"1,700.5"'),
    "capitals": CLEAN.upper(),
    "minus": CLEAN.replace("-5", "−5"),
    "titles": "Flow check, March\nExported by,LIMS 4.1\n,,\n" + CLEAN,
    "notes": CLEAN + "Mean,865\n\nChecked twice, on 3 March\n* new gasket\nr,0.99\nSigned:,AB\n",
    "gaps": CLEAN.replace("0.2,", ",\n# again\nFalling\nflow (m3/min),gauge (Pa)\n0.2,"),
    "order": "gauge [Pa],run,Flow in L/min\n1700.5,a,284\n30,b,200\n\nTemperature: 23 F\n",
    "unit row": "temperature,-5,C\nflow,gauge\nm3/min,(Pa)\n0.284,1700.5\n0.2,30\n",
    "unit twice": CLEAN.replace("(Pa)\n", "(Pa)\n-,Pa\n"),
    "unit cells": "temperature (C):,,-5\nflow,gauge\n284 L/min,1.7005kPa\n0.2 m3/min,30 Pa\n",
    "keys": "flow_m3_min,gauge_pa,temperature_c\n0.284,1700.5,-5\n0.2,30,-5\n",
    "look-alike": "temperature,-5C\nflow (m3/min),gauge (fit),gauge (Pa)\n.284,1,1700.5\n.2,2,30",
    "markdown": "temperature: -5 C\n|flow (m3/min)|gauge (Pa)|\n|--|--|\n|.284|1700.5|\n|.2|30|",
}


@pytest.mark.parametrize("name", SAME)
def test_it_reads_like_the_clean_file(read, name):
    table = read(SAME[name])
    assert numbers(table) == pytest.approx(EXPECTED)
    assert table.warnings == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("temperature;5 C\nflow (L/min);gauge (Pa)\n200;1,234", r"cell B3\): 1,234 could mean"),
        ("temperature;5 C\nflow (L/min);gauge (Pa)\n200;1.234", r"cell B3\): 1.234 could mean"),
        ('temperature,5 C\nflow (L/min),gauge (Pa)\n200,"1,234"', "1,234 could mean"),
        ("temperature\t5.5 C\nflow (L/min)\tgauge (Pa)\n0,25\t1,234", "1,234 could mean"),
        (CLEAN.replace("-5 C", "20"), r"cell B1\): 20 has no unit.* 20C or 20F"),
        (CLEAN.replace(" (Pa)", ""), r"cell B4\): 1700.5 has no unit"),
        (CLEAN.replace("(Pa)", "(furlong)"), "'furlong' is not a unit"),
        (CLEAN.replace("0.284", "0,284"), "row 4: 3 cells stand under 2 headings"),
        (CLEAN.replace("-5 C", "20,5 C"), "decimal comma"),
        (CLEAN + "temperature,40 F", r"cell B6\).* disagrees with '-5 C' in cell B1"),
        (CLEAN.replace("(Pa)", "(Pa),Gauge (inH2O)"), "B3 and C3 both head a gauge column"),
        (CLEAN.replace("gauge", "other"), "no 'gauge' column"),
        (CLEAN.replace("1700.5", '1700.5,"'), "row 4: a cell opens a quotation mark"),
        (CLEAN.replace("1700.5", '1700.5,"').replace(",30", ',30,"'), "quotation mark"),
        ("", "is empty"),
        ("a,b\n1,2", "no header"),
        ("flow,gauge\n", "no readings"),
        ("site,Ålesund é\nx,".encode() + b"\xe9\n" + CLEAN.encode(), "row 2: .* not valid utf-8"),
        (bytes(range(256)) * 9, "Check that"),
    ],
)
def test_what_is_ambiguous_or_broken_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        numbers(read(content))


@pytest.mark.parametrize(
    "last",
    ["O.2,30", "0.2,", ",30", "n/a,n/a", "0.2 std m3/mn,30 in wtr", "not read today,30", "?"],
)
def test_a_spoilt_last_row_is_not_taken_for_a_note(read, last):
    with pytest.raises(InputError, match="row 5"):
        numbers(read(CLEAN.replace("0.2,30", last)))


@pytest.mark.parametrize(("clue", "expected"), [("0,25", 1.234), ("0.25", 1234)])
def test_another_number_decides_the_decimal_mark(read, clue, expected):
    table = read(f"flow (m3/min);gauge (Pa)\n{clue};1,234")
    assert table.rows[0].cell(GAUGE).quantity() == expected


@pytest.mark.parametrize(
    ("encoding", "site"),
    [("cp1252", "Ny-Ålesund"), ("cp1251", "Озеро Байкал"), ("cp932", "つくば観測所")],
)
def test_a_code_page_is_detected_and_named(read, encoding, site):
    table = read(f"site,{site}\n{CLEAN}".encode(encoding))
    assert table.setting(SITE).text == site
    assert numbers(table) == pytest.approx(EXPECTED)
    assert f"read as {encoding}" in table.warnings[0]


def test_an_encoding_can_be_stated(read):
    table = read(f"site,Košetice ř\n{CLEAN}".encode("cp1250"), encoding="cp1250")
    assert (table.setting(SITE).text, table.warnings) == ("Košetice ř", [])
    with pytest.raises(InputError, match="not an encoding"):
        read(CLEAN, encoding="latin-99")


def test_a_laboratorys_text_stays_text(read):
    ids = ["007", "=1+1", "<b>x</b>", "../a", "a|b", "Ny-Ålesund 7", "#5", "Corral", "R2"]
    rows = "".join(f"{each},<0.5,ND\n" for each in ids)
    table = read(
        f'Sample ID,Pyrene,"2,4-D (pg)"\n,ng,\n{rows}\nField blank,0.3 ng,BDL\n\nND: not detected',
        columns=[SAMPLE],
    )
    _, pyrene, herbicide = table.columns
    assert [row.cell(SAMPLE).text for row in table.rows] == [*ids, "Field blank"]
    assert [(c.field.name, c.unit) for c in (pyrene, herbicide)] == [
        ("Pyrene", "ng"),
        ("2,4-D", "pg"),
    ]
    assert [table.rows[0].cell(c).text for c in (pyrene, herbicide)] == ["<0.5", "ND"]
    assert table.rows[0].cell(pyrene).quantity("mass", "0.5") == pytest.approx(0.5e-12, abs=0)
    assert table.notes == [(15, "ND: not detected")]


@pytest.mark.parametrize(
    "text",
    [
        *("2026-04-03", "2026/4/3", "20260403", "2026-04-03T09:30:00+02:00", "2026年4月3日"),
        *("03.04.2026", "3.4.26", "3 Apr 2026", "03-APR-26", "April 3rd, 2026", "2026-Apr-03"),
        "Fri, 3 April 2026 9:30 AM",
    ],
)
def test_date_spellings(text):
    assert parse_date(text) == datetime.date(2026, 4, 3)


@pytest.mark.parametrize("text", ["2026-02-30", "13/13/2026", "46115", "26-04-03", "April", ""])
def test_what_is_not_a_date_is_refused(text):
    with pytest.raises(InputError, match="not a date"):
        parse_date(text)


@pytest.mark.parametrize(
    ("heading", "other", "month"),
    [("date", "13/04/2026", 4), ("date", "4/13/26", 3), ("date (dd/mm/yyyy)", "1/2/2026", 4)],
)
def test_the_file_decides_the_order_of_day_and_month(read, heading, other, month):
    table = read(f"sample,{heading}\na,03/04/2026\nb,{other}", columns=[SAMPLE, DATE])
    assert table.rows[0].cell(DATE).date().month == month


@pytest.mark.parametrize("others", ["", "b,2026-04-13", "b,13/04/2026\nc,04/13/2026"])
def test_a_date_that_reads_both_ways_is_refused(read, others):
    table = read(f"sample,date\na,03/04/2026\n{others}", columns=[SAMPLE, DATE])
    with pytest.raises(InputError, match=r"cell B2\): 03/04/2026 could be 3 April or 4 March"):
        table.rows[0].cell(DATE).date()


@pytest.mark.parametrize(
    ("filler", "count", "message"),
    [("0", 20_000_001, "20 MB"), ("1,1\n", 100_001, "100000 rows"), (",", 1001, "1000 columns")],
)
def test_limits_on_size(read, filler, count, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN + filler * count)
