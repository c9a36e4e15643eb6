"""Each blank worksheet can be filled in and read back, in each format."""

import pytest
from python_calamine import CalamineWorkbook

from hivol.tables import write_table
from support.offline import run, run_json

ANSWERS = {
    "sampler": "PUF 1",
    "date": "2026-03-16",
    "orifice slope": 9.8,
    "orifice intercept": -0.03,
    "method": "gasometer",
    "air supply": "cylinder",
    **dict.fromkeys(["temperature", "temperature before", "temperature after"], "20 C"),
    **dict.fromkeys(["pressure", "pressure before", "pressure after"], "752.5 mmHg"),
    "separation": "1 m",
    "coefficient": 0.56,
    "area": "0.1 m2",
    "volume": "30 L",
    "flow": "10 L/min",
    "controller reference": "0 C",
}
STEPS = (1, 2, 3, 4, 5)
READINGS = {
    "calibrate fit": [[3.7 + 0.9 * n, "", 29 + 7.5 * n] for n in STEPS],
    "orifice fit": [[1, 2 / n**0.5, 1.6 * n, n] for n in STEPS],
    "rotameter fit": [[10 * n, 10, 600 / n, 0.5] for n in STEPS + STEPS[::-1]],
    "mfc correct": [["a", 2.5, 80, 30]],
    "mfc flux --method gradient": [["a", 2.2, 2.1, 12, 11.9, 0.1]],
    "mfc flux --method eddy-accumulation": [["a", 2.1, 2.2, 12, 12.1, 0.3]],
    "mfc flux --method closed-chamber": [["a", 2.1, 2.2, 12, 13, 10]],
    "mfc flux --method dynamic-chamber": [["a", 2.1, 2.2, 12, 13]],
    "mfc flux --method hybrid-chamber": [["a", 2.1, 2.2, 13]],
}


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize("command", READINGS)
def test_a_blank_is_filled_in_and_read(tmp_path, command, suffix):
    read = f"{command} {'--table' * command.startswith('mfc')} {{}}"
    run(f"{command} --blank {{}}", empty := tmp_path / f"empty{suffix}")
    assert "no readings" in run(read, empty, status=1).stderr

    run(f"{command} --blank {{}}", form := tmp_path / "form.xlsx")
    *rows, header = CalamineWorkbook.from_path(form).get_sheet_by_index(0).to_python()
    rows = [[name, ANSWERS.get(name, ""), *rest] for name, _, *rest in rows]
    write_table(filled := tmp_path / f"filled{suffix}", [*rows, header, *READINGS[command]])
    result = run_json(read, filled)
    assert len(result.get("points") or result["rows"]) == len(READINGS[command])
    assert result["warnings"] == []
    assert all(row.get("flux_kg_m2_s", 1) > 0 for row in result.get("rows", []))
