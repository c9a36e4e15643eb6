"""The columns of a laboratory's sheet, under the names that laboratories give them."""

from hivol.tables import Field


def _identifier(*names: str) -> tuple[str, ...]:
    return tuple(f"{name} {ending}" for name in names for ending in ("id", "no", "number", "name"))


def _weight(*names: str) -> tuple[str, ...]:
    forms = ("{}", "{} weight", "{} wt", "{} mass", "weight {}", "mass {}")
    return tuple(form.format(name) for name in names for form in forms)


SAMPLE = Field("sample", aliases=_identifier("sample", "client sample", "field sample"))
OTHER_ID = Field("filter id", aliases=("id", "run id", *_identifier("filter", "field")))
ANALYTE = Field("analyte", aliases=("analyte name", "compound", "parameter", "element", "congener"))
MASS = Field("mass", "mass", ("result", "amount", "value", "mass gain", *_weight("net")))
BEFORE = Field("before", "mass", _weight("before", "tare", "initial", "pre"))
AFTER = Field("after", "mass", _weight("after", "gross", "final", "post"))
UNIT = Field("unit", aliases=("units", "result unit", "result units"))
FRACTION = Field("fraction", aliases=("media", "medium", "phase"))
TYPE = Field("type", aliases=("sample type", "qc type"))
LIMIT = Field("detection limit", "mass", ("limit", "mdl", "lod", "dl"))
UNCERTAINTY = Field("uncertainty", "mass", ("expanded uncertainty",))
CODE = Field("qualifier", aliases=("flag", "qual", "lab qualifier"))

COLUMNS = (
    *(SAMPLE, ANALYTE, MASS, BEFORE, AFTER, OTHER_ID),
    *(UNIT, FRACTION, TYPE, LIMIT, UNCERTAINTY, CODE),
)
