"""What, in a table for `hivol mfc`, must not be passed over."""

from collections.abc import Collection, Iterator, Sequence

from hivol.tables import Table
from hivol.worksheets import doubts
from hivol.worksheets.mfc_inputs import Input
from hivol_shared.flow import ZERO_CELSIUS_K

_WATER = ("water ratio", "rh", "dew point")
_AIR = ("temperature", "pressure")
_ONLY_CHECKS = ("elevation", "controller reference", "molar mass")  # or have a rule of their own


def rules(
    table: Table, wanted: Sequence[Input], shared: Collection[str], dried: bool, needs_density: bool
) -> Iterator[doubts.Rule]:
    """`shared` names the inputs that a line or an option gives, which a column might override."""
    fields = {each.field.name: each.field for each in wanted}
    in_columns = {name for name, field in fields.items() if table.has(field)}
    given = in_columns | set(shared)
    open_names = {name for name in shared if not name.endswith((*_WATER, *_AIR, *_ONLY_CHECKS))}
    if needs_density or (not dried and any(name.endswith(_WATER[1:]) for name in given)):
        open_names.update(_AIR)
    if not dried:
        if not any(name.endswith(_WATER) for name in in_columns):
            open_names.update(_WATER)
        yield doubts.says(
            r"(?<!not )\b(?:dried|dryer|drier|nafion|desiccant)\b",
            "mean that the air was dried",
            "If it was dried before the controller, give --dried.",
        )
    for name, field in sorted(fields.items(), key=lambda item: item[0] not in _AIR):
        if name in open_names - in_columns and field.kind != "scale":
            yield doubts.rival(field)
    if "value" not in given:
        yield doubts.says(
            r"^units?\b", "give the unit of other columns", "Put each unit in its heading."
        )
        if "controller reference" not in given:
            advice = "If that is the controller's, give --controller-reference."
            yield doubts.other_standard(ZERO_CELSIUS_K, "controller reference", advice)
