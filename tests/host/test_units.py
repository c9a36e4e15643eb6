import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import constants as c

from hivol.errors import InputError
from hivol.units import KINDS, from_internal, parse_quantity

INH2O = c.inch * 1000 * c.g


@pytest.mark.parametrize(
    ("kind", "expected", "texts"),
    [
        ("temperature", 293.15, "20C|20 c|68 °F|68degF|293.15K|20 ℃|20ºC|20 deg. C|527.67R"),
        ("temperature", 268.15, "-5C|−5 °C|– 5 Celsius|23 F"),
        ("pressure", 757 * c.mmHg, "757mmHg|757 MM HG|757 torr|75,7 cmHg"),
        ("pressure", 29.8 * 25.4 * c.mmHg, '29.8inHg|29.8 in. Hg|29.8"Hg|29.8 inches of mercury'),
        ("pressure", 100900, "1009hPa|100.9 kPa|1 009 mbar|1,009.0 mb|1.009,0 hPa|1.009bar"),
        ("pressure", 14.7 * c.psi, "14.7psi|14.7 psia"),
        ("dp", 5.7 * INH2O, '5.7inH2O|5.7 inH₂O|5.7 in H20|5.7"wc|5.7 in. w.g.|144.78mmH2O'),
        ("flow", 0.225, "225L/min|225 lpm|0.225m3/min|0,225 m³ min⁻¹|13.5 m^3/hr|225 std L/min"),
        ("flow", 8 * c.foot**3, "8cfm|8 SCFM|8 ft3/min|480 cfh|8 cubic feet per minute"),
        ("volume", 300, "300m3|300 m³|3e5 L|３００ｍ３"),
        ("duration", 5400, "90min|1.5h|1h30min|1h 30m|1:30:00|5400s|5.4e3 s|0.0625d"),
        ("mass", 89.1e-6, "89.1mg|0.0891 g|89100µg|89100 μg|89100ug|8.91E7 ng"),
        ("length", 1000 * c.foot, "1000ft|304.8 m|1000 feet"),
        ("flux", 1e-12 / 3600, "1ng/m2/h|1 ng m-2 h-1|1 ng m⁻² h⁻¹|24 ng/m²/day"),
        ("number", -1.614, "-1.614|−1.614|-1,6140|-1614e-3"),
    ],
)
def test_spellings_against_scipys_constants(kind, expected, texts):
    for text in texts.split("|"):
        assert parse_quantity(text, kind) == pytest.approx(expected, rel=5e-6, abs=0), text


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("20", "temperature", "as 20C or 20F"),
        ("293", "temperature", "as 293K"),
        ("29.8", "pressure", "as 29.8inHg"),
        ("757", "pressure", "as 757hPa or 757mmHg"),
        ("-300C", "temperature", "not a possible temperature"),
        ("0hPa", "pressure", "not a possible pressure"),
        ("1,013hPa", "pressure", "could mean 1013 or 1.013"),
        ("5kg", "flow", "m3/min, L/min"),
        ("300Nm3", "volume", "'Nm3' is not a unit"),  # at 0 °C, which is 9 % more air
        ("8acfm", "flow", "'acfm' is not a unit"),
        ("1:30", "duration", "hours and minutes, or minutes and seconds"),
        *((text, "number", "not a") for text in ("", "nan", "inf", "1e999", "1.2.3", "1_0", "10²")),
        *((text, "dp", "not a") for text in ("5 7in", "5½ in", "5-6 in", "1/2 in")),
    ],
)
def test_refusals_name_the_cause(text, kind, message):
    with pytest.raises(InputError, match=message):
        parse_quantity(text, kind)


def test_a_written_unit_overrides_the_default():
    assert parse_quantity("225", "flow", "L/min") == pytest.approx(0.225)
    assert parse_quantity("0.3 m3/min", "flow", "L/min") == pytest.approx(0.3)


def test_every_unit_reads_back():
    for kind, spec in KINDS.items():
        for unit in spec.scales:
            value = parse_quantity(f"12.5 {unit}", kind)
            assert from_internal(value, kind, unit) == pytest.approx(12.5)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.text("0123456789.,+-−eE :'hminsCF°²½٣", max_size=12), st.sampled_from(list(KINDS)))
def test_any_text_is_a_finite_number_or_a_clear_error(text, kind):
    try:
        assert abs(parse_quantity(text, kind)) < 1e31
    except InputError as error:
        assert str(error).endswith(".")
