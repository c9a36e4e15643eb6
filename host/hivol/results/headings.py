"""The roles that a column of a laboratory's sheet can have, and other names for them."""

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

REPORTING_LIMIT = Field("reporting limit", "mass", ("rl", "loq"))
LIMIT_UNIT = Field("limit unit")
COMMENT = Field("comment")
REPLICATE = Field("replicate")
AREA = Field("area", "area")  # of the deposit, for a loading
DILUTION = Field("dilution", "number")  # which is only named
# Only the user can give a column one of these two.
MULTIPLIER = Field("multiplier", "number")
PORTION = Field("portion", "number")  # of the sample that was analysed, such as 1/4
# These ask a question, which the cells answer with yes or no.
DETECTED, UNDETECTED = Field("detected"), Field("non-detect", aliases=("non detect",))
VALID, VOID, BLANK = Field("valid"), Field("void"), Field("blank")

ROLES = (
    *(SAMPLE, ANALYTE, MASS, BEFORE, AFTER, UNIT, FRACTION, TYPE, REPLICATE, AREA),
    *(LIMIT, REPORTING_LIMIT, LIMIT_UNIT, UNCERTAINTY, CODE, COMMENT),
    *(DETECTED, UNDETECTED, VALID, VOID, BLANK, DILUTION, MULTIPLIER, PORTION),
)
# And these are hivol's own findings.
SERIES = Field("analyte", "mass")  # the masses of the analyte or the sample that heads it
UNUSED = Field("ignore")
DOUBTFUL = Field("?")  # it might change what a result means
