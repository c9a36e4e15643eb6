"""Headings are matched by their words, or as the user says."""

import pytest

from hivol.errors import InputError
from hivol.tables import fields, read_table
from hivol.units import parse_quantity
from hivol.worksheets import mfc_inputs, orifice, rotameter, sampler

SAMPLER = (*sampler.COLUMNS, *sampler.SETTINGS)
ORIFICE = (*orifice.COLUMNS, *orifice.SETTINGS)
CORRECT = [each.field for each in mfc_inputs.CORRECT]
FLUX = [each.field for each in mfc_inputs.FLUX]


@pytest.mark.parametrize(
    ("wanted", "name", "unit", "headings"),
    [
        (CORRECT, "temperature", "C", "Temp air (C)|AirTempC|air_temp_C|AMB TEMP [C]|T (C)"),
        (CORRECT, "temperature", "°C", "Temp°C|Temp (°C) air|Temperature of the air, °C"),
        (
            CORRECT,
            "rh",
            "%",
            "RH air (%)|RHair (%)|RHAir%|RH%|RelHumidity(%)|rh_percent (%)|Humidity, rel. %",
        ),
        (CORRECT, "pressure", "hPa", "BaroPress_hPa|PressurehPa|Press. atm. (hPa)|P (hPa)"),
        (ORIFICE, "time", "min", "ΔTime (min)|∆t (min)|DeltaTime_min|timemin|RunTime(min)"),
        (ORIFICE, "volume", "m3", "ΔVol. (m3)|Vol diff (m3)|MeterVolume_m3|V (m3)"),
        (ORIFICE, "orifice", "inH2O", "ΔP orifice (inH2O)|OrificeDeltaH_inH2O"),
        (ORIFICE, "meter drop", "mmHg", "ΔP meter (mmHg)|dP_mmHg|RootsmeterDeltaP (mmHg)"),
        (SAMPLER, "reference flow", "L/min", "Q_std (L/min)|FlowRateRef_L_min|StdFlow L/min"),
        (SAMPLER, "date", None, "Cal. date|CalDate|date_calibrated|Date of test"),
        (SAMPLER, "orifice certified", None, "Orifice cal. date|Cert. date"),
        (FLUX, "first ratio", "ppm", "inlet (ppm)|CO2_in_ppm|Cin (ppm)|Conc. inlet [ppm]"),
        (FLUX, "second rh", "%", "RH_out (%)|OutletHumidity%"),
        (rotameter.SETTINGS, "pressure after", "kPa", "Final baro. pressure (kPa)"),
    ],
)
def test_spellings(wanted, name, unit, headings):
    for heading in headings.split("|"):
        found = fields.match(heading, wanted)
        assert found and (found.field.name, found.unit, found.certain) == (name, unit, True), (
            heading
        )


@pytest.mark.parametrize(
    "heading", ["Soil temp (C)", "T", "P (ng)", "Times", "temperature_c (F)", "Cal. due date"]
)
def test_what_only_resembles_a_name_is_not_taken_for_it(heading):
    assert fields.match(heading, ORIFICE) is None


def test_magnesium_is_not_milligrams():
    assert parse_quantity("3 MG", "mass") == parse_quantity("3 mg", "mass") == pytest.approx(3e-6)
    with pytest.raises(InputError, match="magnesium"):
        parse_quantity("3 Mg", "mass")
    assert fields.split_heading("Soluble (Mg)") == ("Soluble (Mg)", None)


@pytest.fixture
def read(tmp_path):
    def read(roles):
        text = "Site 4\nWarmth,20 C,by,AB\n\nA (L/min),B,gauge (Pa),\n225,40,1,7\n"
        (path := tmp_path / "a.csv").write_text(text)
        return read_table(path, sampler.COLUMNS, sampler.SETTINGS, roles=roles)

    return read


def test_roles_name_columns_and_lines(read):
    table = read({"a": "reference flow", "column B": "gauge (Pa)", "warmth": "temperature"})
    row = table.rows[0]
    assert row.cell(sampler.REFERENCE).quantity() == pytest.approx(0.225)
    assert row.cell(sampler.GAUGE).quantity() == 40
    assert [cell.quantity() for cell in table.labelled] == [293.15]
    assert table.above == [(1, "Site 4"), (2, "by AB")]


@pytest.mark.parametrize(
    ("roles", "message"),
    [
        ({"B": "colour"}, "'colour', given for 'B', is not a role here. Choose from: gauge"),
        ({"gage (Pa)": "ignore"}, r"Did you mean 'gauge \(Pa\)'"),
    ],
)
def test_a_role_that_fits_nothing_is_refused(read, roles, message):
    with pytest.raises(InputError, match=message):
        read(roles)
