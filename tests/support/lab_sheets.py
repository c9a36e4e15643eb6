"""Laboratories' sheets made from known results, in random layouts, spellings and qualifiers."""

import csv
import io
from dataclasses import dataclass

from hivol.tables import write_table

SAMPLES = ("S-01", "S-02", "HV 17", "P0042")
_ANALYTES = ("Lead", "Pb", "As", "Mg", "NO3", "Pyrene", "Benzo(k)fluoranthene", "PCB 52", "OC")
_ANALYTES += ("2,3,7,8-TCDD", "Soluble Mg", "Endrin", "Zorblax")
_WORDS = {
    "id": ("sample id", "filter id", "client sample id", "field id", "sample", "filter number"),
    "analyte": ("analyte", "parameter name", "compound", "chemical name", "species"),
    "result": ("result", "mass", "amount", "result value", "mass loading", "final result"),
    "unit": ("units", "result unit", "uom"),
    "code": ("qualifier", "lab qualifier", "flag", "q", "result flag", "data qual"),
    "limit": ("mdl", "detection limit", "lod", "method detection limit"),
    "before": ("pre weight", "tare", "initial wt", "clean filter", "weight before", "pre mass avg"),
    "after": ("post weight", "gross", "final wt", "loaded filter", "weight after", "post mass avg"),
}
_STRAYS = {
    "analysis date": ("2026-03-02", "2026-03-09"),
    "batch": (7, 8),
    "temp (C)": (21.5, 22.1),
    "analyst": ("JB", "RU", "ND"),
    "dilution factor": (1, 10),
    "recovery (%)": (87, 102),
    "volume (m3)": (324, 320.5),
    "comments": ("", "as received", "dark deposit"),
    "pre weight std (ug)": (0.8, 1.1),
    "site": ("Roof", "North"),
    "wibble": ("alpha", "gamma"),
    "rack": (3, 4),
}
_CODES = {
    "valid": ("", "", "OK"),
    "non-detect": ("U", "ND", "<", "<MDL", "UJ"),
    "estimated": ("J", "J+", "JB", "est"),
    "rejected": ("R", "rejected", "VOID", "Invalid"),
    "unknown": ("Q", "X1", "Z"),
    "missing": ("",),
}
_STATES = ["valid"] * 5 + list(_CODES)
_UG = {"ng": 1e-3, "ug": 1, "µg": 1, "pg": 1e-6, "ug/filter": 1, "ng/sample": 1e-3}


@dataclass(frozen=True)
class Truth:
    ug: float  # the mass, or the limit of a non-detect
    state: str


class Maker:
    def __init__(self, rng):
        self.rng, self.truths = rng, {}
        self.style = rng.choice((_spaced, _titled, _camel, _snake, _shouted))
        self.unit = rng.choice(list(_UG))
        self.has_codes = rng.random() < 0.6  # in columns of their own
        self.samples = rng.sample(SAMPLES, rng.randint(2, 4))
        self.analytes = rng.sample(_ANALYTES, rng.randint(1, 4))

    def write(self, folder):
        """Returns the file. `truths` then has what it says, by sample and analyte."""
        rng = self.rng
        rows = rng.choice((self._long, self._wide, self._crossed, self._weighed))()
        rows = rng.choice(([], [["Report 26-0142"]], [["Client:", "City air"], []])) + rows
        rows += rng.choice(([], [[], ["U = not detected at the limit shown"]]))
        delimiter = rng.choice((",", ",", ";", "\t", None))
        if delimiter is None:
            write_table(folder / "lab.xlsx", rows)
            return folder / "lab.xlsx"
        text = io.StringIO()
        rows = [[_typed(cell, delimiter == ";") for cell in row] for row in rows]
        csv.writer(text, delimiter=delimiter).writerows(rows)
        (folder / "lab.csv").write_text(text.getvalue(), encoding="utf-8", newline="")
        return folder / "lab.csv"

    def _heading(self, role):
        return self.style(self.rng.choice(_WORDS[role]))

    def _with_unit(self, name, unit=None):
        form = self.rng.choice(("{} ({})", "{}({})", "{} [{}]", "{}_{}", "{}, {}", "{} {}"))
        return form.format(name, unit or self.unit)

    def _cells(self, sample, analyte):
        """A result, and its qualifier if that has a column."""
        rng, state = self.rng, self.rng.choice(_STATES)
        figure, code = round(rng.uniform(0.5, 90), 2), rng.choice(_CODES[state])
        self.truths[sample, analyte] = Truth(figure * _UG[self.unit], state)
        if state == "missing":
            return [rng.choice(("", -999, "NA", -9999.0))] + [""] * self.has_codes
        if self.has_codes:
            return [figure, code]
        if state == "non-detect":
            return [rng.choice(("<{}", "< {}", "{} U", "ND ({})", "[{}]")).format(figure)]
        letter = {"estimated": "J", "rejected": "R", "unknown": "Q"}.get(state)
        return [f"{figure} {letter}" if letter else figure]

    def _long(self):
        in_column, pairs = self.rng.random() < 0.5, self._pairs()
        result = self._heading("result")
        heads = [result if in_column else self._with_unit(result)]
        heads += [self._heading("code")] * self.has_codes
        blocks = [
            [[self._heading("id")], *([sample] for sample, _ in pairs)],
            [[self._heading("analyte")], *([analyte] for _, analyte in pairs)],
            [heads, *(self._cells(*pair) for pair in pairs)],
        ]
        blocks += [[[self._heading("unit")], *[[self.unit]] * len(pairs)]] * in_column
        blocks += [[[self._heading("limit")], *[[0.1]] * len(pairs)]] * self.rng.randint(0, 1)
        return self._side_by_side(blocks)

    def _wide(self):
        above, is_named = self.rng.random() < 0.3, self.rng.random() < 0.5
        blocks = [[[self._heading("id")], *([sample] for sample in self.samples)]]
        for analyte in self.analytes:
            code = f"{analyte} {self._heading('code')}" if is_named else self._heading("code")
            heads = [analyte if above else self._with_unit(analyte), *[code] * self.has_codes]
            blocks.append([heads, *(self._cells(sample, analyte) for sample in self.samples)])
        line = self.rng.choice((["Units:", self.unit], [f"All results in {self.unit}"]))
        return [line, []] * above + self._side_by_side(blocks)

    def _crossed(self):
        rows = [[self._heading("analyte"), self._heading("unit")]]
        rows += [[analyte, self.unit] for analyte in self.analytes]
        for sample in self.samples:
            rows[0] += [sample, *[self._heading("code")] * self.has_codes]
            for row in rows[1:]:
                row += self._cells(sample, row[0])
        return rows

    def _weighed(self):
        rng = self.rng
        unit, ug = rng.choice((("g", 1e6), ("mg", 1e3)))
        heads = [self._with_unit(self._heading(side), unit) for side in ("before", "after")]
        weights = [[*heads, self._heading("code")]]
        for sample in self.samples:
            state = rng.choice(("valid", "valid", "rejected", "unknown", "missing"))
            tare, gain = 100 * rng.randint(27000, 45000), 100 * rng.randint(-5, 900)
            self.truths[sample, "particulate"] = Truth(gain, state)
            before = rng.choice((0, "", -999)) if state == "missing" else tare / ug
            weights.append([before, (tare + gain) / ug, rng.choice(_CODES[state])])
        ids = [[self._heading("id")], *([sample] for sample in self.samples)]
        return self._side_by_side([ids, weights])

    def _pairs(self):
        return [(sample, analyte) for sample in self.samples for analyte in self.analytes]

    def _side_by_side(self, blocks):
        rng, count = self.rng, len(blocks[0]) - 1
        for name in rng.sample(list(_STRAYS), rng.randint(0, 3)):
            cells = ([rng.choice(_STRAYS[name])] for _ in range(count))
            blocks.append([[name if "(" in name else self.style(name)], *cells])
        rng.shuffle(blocks)
        return [[cell for part in parts for cell in part] for parts in zip(*blocks, strict=True)]


def _typed(cell, has_commas):
    is_figure = not isinstance(cell, str) or any(mark in cell for mark in ("<", " U", "ND (", "["))
    is_figure = is_figure or (cell[:1].isdigit() and cell[-2:-1] == " ")
    return str(cell).replace(".", ",") if has_commas and is_figure else cell


def _spaced(words):
    return words


def _titled(words):
    return words.title()


def _camel(words):
    return words.title().replace(" ", "")


def _snake(words):
    return words.replace(" ", "_")


def _shouted(words):
    return words.upper().replace(" ", "_")
