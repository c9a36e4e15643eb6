"""What a name says of a substance: that it is one, and whether it is only a tracer."""

import functools
import re
from collections.abc import Sequence

_ELEMENTS = (
    "Li Be B C N F Na Mg Al Si P S Cl K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Rb Sr Y Zr "
    "Nb Mo Ru Rh Pd Ag Cd In Sn Sb Te I Cs Ba La Ce Pr Nd Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W "
    "Re Os Ir Pt Au Hg Tl Pb Bi Th U"
)
SYMBOLS = frozenset(_ELEMENTS.split())
# In capitals these are ordinary words or abbreviations too.
_CAPITALS = {symbol.upper() for symbol in SYMBOLS} - {"RH", "IN", "ND", "TA", "RE", "PT", "HF"}

_PARTICLES = r"tsp|t?spm|pm[ _]?(?:10|2[.,_]?5|1|c)?|particulates?|particles|dust"
# Those that can make up much of the particles' mass: crust, sea salt, carbon and the common ions
_MAJOR = (
    r"[oetb]c|[oe]c[1-4]|wsoc|carbon|sul(?:f|ph)(?:ate|ur)|nitrate|ammonium|chloride|so4|no3|nh4"
    r"|silic(?:on|a)|alumini?um|calcium|iron|sodium|magnesium|potassium|si|al|ca|fe|na|mg|k|cl|s"
)
_NAMES = (
    r"lead|zinc|copper|nickel|cobalt|arsenic|mercury|silver|tin|antimony|manganese|boron|bismuth"
    r"|molybdenum|platinum|lanthanum|tungsten|phosphorus|levoglucosan|quartz|asbestos|no2|po4"
    r"|(?:pcb|cb|p?bde|pcn|pbb|pah|pcdd|pcdf)s?|(?:te?|pe|hx|hp|o)cd[df]|teq|dd[det]|hc[hb]|hbcdd?"
    r"|pf[a-z]{2,4}|b[abekj][apf]|mirex|lindane|chlordane|dioxins?|furans?"
    r"|nap|ace|acy|flu|phe|ant|fla|flt|pyr|chr|daha|bghip|icdp"
    r"|[a-z]{2,}(?:[^e\W]ene|ium|chlor|drin|phenol|phenyl|ether|furan|dioxin|hyde|sulfan|azine)"
    r"|[a-z]*(?:phosph|phthal|sulfon|sulph|carbon|acet|oxal|form|nitr|chrom)[ai]te"
    r"|[a-z]*(?:fluor|brom|chlor|ox|cyan)ide|[a-z]*(?:chloro|bromo|fluoro|methyl|benzo|nitro)[a-z]*"
    r"|[a-z]+(?:fos|phos|thion|thrin|cosane|decane|quinone|azole)"
)
_LABELLED = re.compile(
    r"(?<=[a-z)])(?:[ _-]?d|[_-]D)\d{1,2}$|(?<![a-zA-Z])[dD]\d{1,2}[ _-](?=[A-Za-z]{4})"
    r"|(?<!\d)(?:13C|37Cl)|^(?:SS|IS|RS|SUR)[ _:-]|[ _(-](?:SS|IS|SUR|ISTD)\)?$|[a-z](?<!ur) \(S\)$"
    r"|^(?:IS|SS|ISTD)$|(?i:fluorobiphenyl|tcmx|surr|recover(?!able)|internal st|spike)"
)


def _as_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.IGNORECASE)


_IS_PARTICLES, _IS_MAJOR = _as_word(_PARTICLES), _as_word(_MAJOR)
_IS_NAMED = _as_word(f"{_PARTICLES}|{_NAMES}|(?=[a-z]{{3}}|[oetb]c|so4|no3|nh4)(?:{_MAJOR})")
_FORM = r"(?:(?:water[ _-])?soluble|total|ws|ionic)[ _-]+"
_ELEMENT = re.compile(
    rf"(?i:{_FORM})?([A-Z][A-Za-z]?)(?:[ _-]?\d{{2,3}}|\d?[+-]|[ _]?\(?[IV]+\)?)?"
)


@functools.lru_cache(maxsize=4096)
def is_substance(name: str) -> bool:
    """A letter alone counts only as a whole name, and never with a number, as in `S-01`."""
    if (found := _ELEMENT.fullmatch(name)) and (found[1] in SYMBOLS or found[1] in _CAPITALS):
        return len(found[1]) > 1 or not name[-1].isdigit()
    return bool(_IS_NAMED.search(name))


@functools.lru_cache(maxsize=4096)
def is_tracer(name: str) -> bool:
    """A surrogate or an internal standard, which the laboratory adds to see what it recovers."""
    return bool(_LABELLED.search(name))


def is_particles(name: str) -> bool:
    return bool(_IS_PARTICLES.search(name))


def is_major(name: str) -> bool:
    return bool(_IS_MAJOR.search(name))


def names_substances(texts: Sequence[str], least: int = 2) -> bool:
    """Whether half of a column's texts do. It takes `least` kinds, since ids may begin alike."""
    names = [re.sub(r"\s*\([^()]*g[^()]*\)$", "", text) for text in texts]
    kinds = {re.sub(r"[\W\d_]+", "", name) for name in names if is_substance(name)}
    kinds = {kind for kind in kinds if len(kind) > 1 and not is_particles(kind)}
    return len(kinds) >= least and 2 * sum(map(is_substance, names)) >= len(names)
