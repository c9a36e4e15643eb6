"""What a laboratory's words mean, and how the user says what hivol cannot tell."""

from pathlib import Path

import pytest

from hivol.errors import InputError
from hivol.results import Laboratory, Told, read_sheet
from hivol.results.combining import with_means
from hivol.results.reading.meanings import meaning_of
from support.offline import run, run_json

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture
def read(tmp_path):
    """Each measurement as its sample, its analyte, its µg or its limit, and its flags."""

    def read(text, unit=None, **told):
        (tmp_path / "lab.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        sheet = read_sheet(tmp_path / "lab.csv", unit=unit, told=Told(**told))
        return "; ".join(map(_words, with_means(sheet.measurements, lambda m: m.sample_id)))

    return read


def _words(each):
    mass = each.mass
    figure = f"<{mass.limit or 0:g}" if mass.non_detect else "-" if mass.value is None else None
    parts = (each.sample_id, each.analyte, each.fraction, figure or f"{mass.value:g}", *mass.flags)
    return " ".join(filter(None, parts))


@pytest.mark.parametrize(
    ("heading", "role", "name", "unit"),
    [
        ("FILTERID", "sample", "", None),
        ("sys_sample_code", "sample", "", None),
        ("NET_WT_MG", "mass", "", "MG"),
        ("Δ mass (mg)", "mass", "", "mg"),
        ("Massug", "mass", "", "ug"),
        ("postWeight_g", "after", "", "g"),
        ("Pbµg", None, "Pb", "μg"),
        ("Soluble Mg", None, "Soluble Mg", None),
        ("SOLUBLE MG", None, "SOLUBLE MG", None),
        ("Benzo(g,h,i)perylene", None, "Benzo(g,h,i)perylene", None),
        ("Benzo(k)fluoranthene_ng", None, "Benzo(k)fluoranthene", "ng"),
        ("Potassium (K)", None, "Potassium (K)", None),
        ("Rh (ug)", None, "Rh", "ug"),
        ("Fe_ug_cm2", None, "Fe", "ug/cm2"),
        ("Fe (µg m-3)", "ignore", "Fe", "μg m-3"),
        ("Fe_ugm3", "ignore", "Fe", "ugm3"),
        ("Fe_U (ug)", "uncertainty", "Fe", "ug"),
        ("As MDL", "detection limit", "As", None),
        ("NO3 flag", "qualifier", "NO3", None),
        ("reporting_detection_limit", "reporting limit", "", None),
        ("Final Result", "mass", "", None),
        ("Pre weight date", "ignore", "Pre weight date", None),
    ],
)
def test_headings(heading, role, name, unit):
    found = meaning_of(heading)
    assert (found.role and found.role.name, found.name, found.unit) == (role, name, unit)


def pair(before, after):
    return {before: "before", after: "after"}


LONG = "sample,analyte,result (ug),"
SHEETS = {
    # Qualifiers, wherever they stand
    "id,Pb (ug),Q,Cd (ug),Q / A,1,U,2,J": "A Pb <1; A Cd 2 estimated",
    "id,Pb (ug),Cd (ug),Cd flag,Pb_flag / A,1,2,R,": "A Pb 1; A Cd 2 lab_rejected",
    "id,,Pb (ug),,Cd (ug) / A,<,1,,2 / B,,3,<,4": "A Pb <1; A Cd 2; B Pb 3; B Cd <4",
    "id,Pb (ug),Cd (ug),Status / A,1,2,Void": "A Pb 1 lab_void; A Cd 2 lab_void",
    "id,Pb (ug),Cd (ug),Ni (ug) / A,1 R,J 2,3UJ": "A Pb 1 lab_rejected; A Cd 2 estimated; "
    "A Ni <3 estimated",
    "analyte,unit,A,Q,B,Q / Pb,ug,1,U,2,": "A Pb <1; B Pb 2",
    ",Pb,,Cd, / id,Result (ug),Qual,Result (ug),Qual / A,1,,2,U": "A Pb 1; A Cd <2",
    ",,S-1,,S-2, / Analyte,Units,Result,Q,Result,Q / Pb,ug,1,U,2,": "S-1 Pb <1; S-2 Pb 2",
    f"{LONG}detect_flag / A,Pb,1,N / B,Pb,2,Y": "A Pb <1; B Pb 2",
    f"{LONG}Valid? / A,Pb,1,no / B,Pb,2,yes": "A Pb 1 lab_void; B Pb 2",
    f"{LONG}Null Code / A,Pb,1,AJ / B,Pb,2,": "A Pb 1 lab_void; B Pb 2",
    f"{LONG}Xyz / A,Pb,1,ND / B,Pb,2,": "A Pb <1; B Pb 2",
    f"{LONG}flag / A,Pb,1,Q / B,Pb,2,JB": "A Pb 1 unknown_qualifier; B Pb 2 estimated lab_blank",
    f"{LONG}Notes / A,Pb,1,Void: torn / B,Pb,2,corner torn / C,Pb,3,not torn": "A Pb 1 lab_void; "
    "B Pb 2 unknown_qualifier; C Pb 3",
    "id,Pb (ug) / A1,1 / A12,2 /  / Note: sample A1 was damaged": "A1 Pb 1 unknown_qualifier; "
    "A12 Pb 2",
    f"{LONG}flag,Notes / A,Pb,1,FB, / B,Pb,2,,corrected for blank": "A Pb 1 unknown_qualifier; "
    "B Pb 2",
    # Limits
    f"{LONG}Q,RL / A,Pb,1,<RL,2 / B,Pb,2,<RL,2 / C,Pb,1,,2": "A Pb 1 below_reporting_limit; "
    "B Pb <2; C Pb 1 below_reporting_limit",
    f"{LONG}Q / A,Pb,1,<RL": "A Pb 1 unknown_qualifier",
    f"{LONG}MDL,LOQ / A,Pb,<LOQ,1,3 / B,Pb,<MDL,1,3 / C,Pb,<0.5,1,3": "A Pb <3; B Pb <1; C Pb <0.5",
    f"{LONG}Q,MDL (ng) / A,Pb,0.2,<MDL,500": "A Pb <0.5",
    "id,Pb (ug),Pb MDL,Cd (ug),Cd MDL / A,ND,1,ND,2": "A Pb <1; A Cd <2",
    "id,Pb (ug),Cd (ug) / MDL,1,2 / A,ND,ND": "A Pb <1; A Cd <2",
    # What is no mass
    "id,Pb (ug) / A,-9999.0 / B,NaN / C,-9 / D,99999": "A Pb -; B Pb -; C Pb -9; "
    "D Pb - unknown_qualifier",
    "id,analyte,value,unit / A,Pb,1,ug / A,Pb,3,ng/m3 / A,Air volume,324,m3": "A Pb 1",
    f"{LONG}QC type / A,Pb,1,N / A,Pb,51,MS / LCS-1,Pb,50,LCS": "A Pb 1",
    f"{LONG} / A,Pyrene,1, / A,Pyrene-d10,2, / A,13C12-PCB 28,3,": "A Pyrene 1",
    "id,Pb,Pb (ug/m3),Temp,Batch,unit / A,1,0.003,20,7,ug": "A Pb 1",
    f"{LONG}Dilution / A,Pb,1,10": "A Pb 1",
    # Weighings and replicates
    "id,stage,weight (g) / A,pre,4.4 / A,post,4.41": "A particulate 10000",
    "id,parameter,value,unit / A,Tare,4.4,g / A,Gross,4410,mg": "A particulate 10000",
    "id,pre 1 (g),pre 2 (g),pre avg (g),post (g) / A,4,4.002,4.001,4.01": "A particulate 9000",
    "id,pre 1 (g),pre 2 (g),post (g) / A,4,4.02,4.1": "A particulate 90000 implausible",
    "id,PM10 pre (mg),PM10 post (mg),PM2.5 pre (mg),PM2.5 post (mg) / A,140,143,150,151": "A PM10 "
    "3000; A PM2.5 1000",
    "id,tare (g),gross (g) / A,4400,4410 / B,4.4,4.399": "A particulate 1e+07 implausible; "
    "B particulate -1000",
    "id,Pb rep 1 (ug),Pb rep 2 (ug) / A,1,2 / B,1,10": "A Pb 1.5 replicates; "
    "B Pb 5.5 replicates implausible",
    f"{LONG}rep,Q / A,Pb,1,1, / A,Pb,9,2,R / A,Pb,2,3,": "A Pb 1.5 replicates",
    # Where else a unit, a fraction or an id may stand
    "All results in ng/filter / id,Pb,Cd / A,1000,2000": "A Pb 1; A Cd 2",
    "Sample ID:,A /  / Compound,Amount (ug) / Pyrene,1": "A Pyrene 1",
    "id,analyte,Filter (ug),PUF (ug) / A,Pyrene,1,2": "A Pyrene filter 1; A Pyrene PUF 2",
    "id,analyte,result / A,Lead (ng/filter),1000": "A Lead 1",
    "Lab ID,Client ID,Pb (ug) / 991,A,1": "A Pb 1",
    ",A,B / Lead (ug),1,2 / Zinc (ug),3,4": "A Lead 1; A Zinc 3; B Lead 2; B Zinc 4",
    "Sample ID,,A / Lab ID,,L1 / Lead,ug,1 / Zinc,ug,3": "A Lead 1; A Zinc 3",
    "Analyte,MDL,Units,A,B / Lead,0.5,ug,1,ND": "A Lead 1; B Lead <0.5",
    "id,Test,Result (ug),Above MDL / A,Lead,2,No / B,Lead,3,Yes": "A Lead <2; B Lead 3",
    "id,OC (ug C/sq cm),Punch area (cm2),Filter area (cm2) / A,2,1.5,81": "A OC 162",
    "id,Pb (ug),Site,Void?,Reason / A,1,Lost Creek,, / B,2,Roof,Y,torn": "A Pb 1; B Pb 2 lab_void",
    "id,Pre (mg),Post (mg),Ref pre (mg),Ref post (mg) / A,140,144,141,141": "A particulate 4000",
    "id,gravi_pre_ug,gravi_post_ug,gravi_ug / A,140000,140100,100": "A particulate 100",
    f"{LONG}Matrix / A,Pyrene,1,PUF / A,Pyrene,2,Filter": "A Pyrene PUF 1; A Pyrene filter 2",
    f"{LONG}rep / A,Pb,12,1 / A,Pb,14,2 / A,Pb,26,Sum": "A Pb 13 replicates",
    f"{LONG} / A,Pyrene,1 / ,Surrogates: / A,Zorblax,2 / B,Pyrene,3": "A Pyrene 1; B Pyrene 3",
    f"{LONG}Notes / A,Pb,1,hole in filter / B,Pb,2,half filter analysed": "A Pb 1 "
    "unknown_qualifier; B Pb 2 unknown_qualifier",
    "id,Pb,,Cd, / ,ug,Q,ug,Q / A,5,,0.1,U": "A Pb 5; A Cd <0.1",
    "id,Mn (total ug),Zn (micrograms),IS (ng) / A,1,2 ± 0.5,3": "A Mn 1; A Zn 2",
    "id,Pb (ug) / A,1 / The next ones came with a blank / B,2": "A Pb 1; B Pb 2",
    "id,before (g),after (g),net (g) / A,,4.4162,4.4162": "A particulate -",
    "id,Pb (ug),Flag,Cd (ug),Flag,Sample status / A,2,,1,J,VOID": "A Pb 2 lab_void; "
    "A Cd 1 estimated lab_void",
    "id,Pb (ug),Initials,Exposure limit,Flow valid / A,ND,N.D.,50,Y / B,1,N.D.,50,N": "A Pb <0; "
    "B Pb 1 lab_void",
    "id,Pb (ug),Q / A,0.0, / B,-1, / C,2,E /  / 0 = not detected; -1 = not analysed; "
    "E = excluded": "A Pb <0; B Pb -; C Pb 2 lab_rejected",
    f"{LONG} / A,Total Recoverable Lead,1 / A,Sulfur (S),2 / A,Siloxane D5,3": "A Total "
    "Recoverable Lead 1; A Sulfur (S) 2; A Siloxane D5 3",
    "id,Diesel range organics (ug),Nd,unit / A,1,2,ug": "A Diesel range organics 1; A Nd 2",
    "id,analyte,Front (ug),Back (ug) / A,Benzene,5,7": "A Benzene front 5; A Benzene back 7",
    "id,analyte,Result (ug),Unit / A,Pb,1,µg/filter / A,Cd,2,ug/m3": "A Pb 1",
    "area,10 cm2 / id,ug_cm2 / A,3": "A analyte 30",
    "id,Fe 1 (ug),Fe 2 (ug),PCB 1 (ug),PCB 2 (ug) / A,1,2,3,4": "A Fe 1.5 replicates; A PCB 1 3; "
    "A PCB 2 4",
    "id,Initial (gm),Final (gm),Δm (mg) / A,4.4,4.41,10": "A particulate 10000",
    "id,Pb (ug) / A,[0.5] / B,2": "A Pb <0.5; B Pb 2",
    "id,Deposit area (cm2),Pb (ng/cm2) / A,10,100": "A Pb 1",
}


@pytest.mark.parametrize("text", SHEETS)
def test_what_a_sheet_means(read, text):
    assert read(text) == SHEETS[text]


@pytest.mark.parametrize(
    ("text", "words", "told", "right"),
    [
        ("id,W1 (g),W2 (g) / A,4.4,4.41", "'W1 (g)'", {"W1": "before", "W2": "after"}, "e 10000"),
        ("id,Filter weight (mg) / A,4400", "own weight", {"Filter weight": "mass"}, "e 4.4e+06"),
        (f"{LONG}Aliquot / A,Pb,1,9", "scale or correct", {"Aliquot": "multiplier"}, "Pb 9"),
        (f"{LONG}Blank (ug) / A,Pb,1,9", "a blank", {"Blank": "ignore"}, "Pb 1"),
        (f"{LONG}Xyz / A,Pb,1,R / B,Pb,1,L", "may be a qualifier", {"Xyz": "ignore"}, "B Pb 1"),
        (f"{LONG}Value (ug) / A,Pb,1,2", "same thing", {"Value": "mass"}, "Pb 2"),
        ("id,Pb,Xyz,unit / A,1,2,ug", "may be an analyte", {"Xyz": "analyte"}, "A Xyz 2"),
        ("id,Pb (ug),Cd (ug),Q / A,1,2,U", "which result", {"Q": "qualifier (Pb)"}, "<1; A Cd 2"),
        (f"{LONG}Aliquot / A,Pb,1,1/4", "scale or correct", {"Aliquot": "portion"}, "Pb 4"),
        (f"{LONG}Damaged / A,Pb,1,Y", "yes or no", {"Damaged": "void"}, "Pb 1 lab_void"),
        (f"{LONG}Basis / A,Pb,1,per punch", "only a part", {"Basis": "ignore"}, "Pb 1"),
        ("id,EC (ug),OC_ug.cm / A,1,2", "ug/cm is per", {"OC_ug.cm": "mass (ug)"}, "A OC 2"),
        ("id,Pb,Xyz,unit / A,1,2,g", "may be an analyte", {"Xyz": "analyte (K)"}, "A K 2e+06"),
        ("id,Tare (g),Total mass (g) / A,4.4,4.41", "no 'after'", {"Total mass": "after"}, "10000"),
        ("id,Mass 1 (mg),Mass 2 (mg) / A,140,141", "own weight", pair("Mass 1", "Mass 2"), " 1000"),
        ("id,Wi (ug),Wf (ug) / A,140000,141000", "something else", pair("Wi", "Wf"), "e 1000"),
        (f"{LONG}Hole detected / A,Pb,1,No", "Hole detected", {"Hole detected": "void"}, "A Pb 1"),
        (f"{LONG}Over limit? / A,Pb,1,No", "Over limit", {"Over limit?": "ignore"}, "A Pb 1"),
        (f"{LONG}Unit / A,Pb,1,ng", "its row says ng", {"Unit": "ignore"}, "A Pb 1"),
        (f"{LONG}% analysed / A,Pb,1,25", "scale", {"% analysed": "portion"}, "A Pb 4"),
        ("Nr. X,Pb (ug) / A,1", "no 'sample' column", {"column A": "sample"}, "A Pb 1"),
    ],
)
def test_a_column_in_doubt_stops_until_the_user_says(read, text, words, told, right):
    with pytest.raises(InputError, match="--column") as refusal:
        read(text)
    assert words in str(refusal.value)
    assert read(text, columns=told).endswith(right)


@pytest.mark.parametrize(
    ("text", "option", "told", "right"),
    [
        ("id,Pb (ug/cm2) / A,1", "--area", {"area": "406 cm2"}, "A Pb 406"),
        ("id,Pb (ug) / A,pending / B,1", "--code", {"codes": {"pending": "missing"}}, "A Pb -"),
        ("id,Pb (ug) / A,>50", "--code", {"codes": {">": "estimated"}}, "A Pb 50 estimated"),
        ("For 1/4 of the filter / id,Pb (ug) / A,1", "row 1", {"skipped_rows": [1]}, "A Pb 1"),
        ("All samples void / id,Pb (ug) / A,1", "several", {"skipped_rows": [1]}, "A Pb 1"),
        ("Status,VOID /  / id,Pb (ug) / A,1", "every result", {"skipped_rows": [1]}, "A Pb 1"),
        ("Aliquot: 1/4 / id,Pb (ug) / A,1", "every result", {"skipped_rows": [1]}, "A Pb 1"),
        ("Units,ug / id,Pb,Fe / A,1,2 /  / Fe is in mg", "own", {"skipped_rows": [5]}, "A Pb 1"),
        ("id,Pb (ug) / A,1 / id,Pb (ng) / B,2", "second table", {"skipped_rows": [3, 4]}, "A Pb 1"),
        ("Air, ng/m3 / id,Pb / A,1", "per volume", {"skipped_rows": [1], "unit": "ug"}, "A Pb 1"),
        (
            "Sample: A / Analyte,Result (ug) / Pb,1 / Method Blank, / Cd,2",
            "another sample",
            {"skipped_rows": [4, 5]},
            "A Pb 1",
        ),
        (
            "Results per strip / id,Pb (ug) / A,1",
            "--multiply",
            {"skipped_rows": [1], "multiplier": 9},
            "A Pb 9",
        ),
    ],
)
def test_other_refusals_name_the_option_that_settles_them(read, text, option, told, right):
    with pytest.raises(InputError, match=option):
        read(text)
    assert read(text, **told).startswith(right)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--column Pbb=ignore", "no heading 'Pbb'"),
        ("--column Pb=lead", "is not a role"),
        ("--code Q=fine", "is not a meaning"),
        ("--skip-row 9", "nothing to skip"),
        ("--area 406m2", "No filter's deposit"),
        ("--multiply nan", "cannot be a multiplier"),
    ],
)
def test_what_the_user_says_is_checked(shelf, options, words):
    shelf.add("A")
    sheet = shelf.sheet("id,Pb (ug)\nA,1\n")
    assert words in run(f"results {{}} {options}", sheet, status=1).stderr


ODD = "Sample,Tray,Catch (g),Aliquot,Code flag\nA,7,0.0027,2,Q\n"


def test_a_draft_has_all_that_needs_the_user(shelf):
    shelf.add("A")
    run("results {} --draft-lab acme.toml", shelf.sheet(ODD))
    assert "exists" in run("results lab.csv --draft-lab acme.toml", status=1).stderr
    assert "Aliquot is '?'" in run("results lab.csv --lab acme.toml", status=1).stderr
    draft = Path("acme.toml").read_text(encoding="utf-8")
    draft = draft.replace('"Aliquot" = "?"', '"Aliquot" = "multiplier"')
    draft = draft.replace('"Q" = "?"', '"Q" = "estimated"')
    Path("acme.toml").write_text(draft.replace('\n# "', '\n"'), encoding="utf-8")
    (result,) = run_json("results lab.csv --lab acme.toml")["results"]
    assert (result["mass_ug"], result["valid"], result["flags"]) == (5400, True, ["estimated"])


def test_version_1_of_a_laboratorys_file(read):
    saved = Laboratory.load(FIXTURES / "laboratory-1.toml")
    found = read("Probe,Blei,Kz / A,10,x / B,-1,", laboratory=saved)
    assert found == "A Lead 0.81 estimated; B Lead -"


def test_the_archive_shows_which_id_is_ours(shelf):
    shelf.add("A")
    document = run_json("results {}", shelf.sheet("Sample ID,Filter no,Pb (ug)\nL-1,A,27\n"))
    assert document["results"][0]["concentration_ug_m3"] == 2
    assert [each["role"] for each in document["account"]["columns"]] == [
        "ignore",
        "sample",
        "analyte",
    ]


def test_only_what_air_can_hold_is_valid(shelf):
    shelf.add("A")
    sheet = shelf.sheet("id,Fe (mg),Pyrene (mg),Pb (ug),Cd (ug)\nA,27,27,-50,-0.1\n")
    results = run_json("results {}", sheet)["results"]
    assert [each["valid"] for each in results] == [True, False, False, True]
    assert "cell C2" in results[1]["remarks"][0] and "cell D2" in results[2]["remarks"][0]
    assert run_json("results lab.csv --ceiling 2500")["results"][1]["valid"]


def test_a_total_is_no_sounder_than_its_parts_and_a_bad_blank_is_not_used(shelf):
    shelf.add("A")
    rows = "A,filter,1,R\nA,PUF,20,\nFB-1,PUF,2,\nFB-2,PUF,90,void\nMB-1,PUF,50,\n"
    sheet = shelf.sheet("id,fraction,Pyrene (ug),Q\n" + rows)
    _, puf, total, *_ = run_json("results {} --subtract-blanks", sheet)["results"]
    assert (puf["valid"], puf["blank_ug"], total["valid"]) == (True, 2, False)


def test_a_dilution_and_an_unknown_type_are_warned_of(shelf):
    shelf.add("A")
    sheet = shelf.sheet("id,type,Pb (ug),DF\nA,XY,27,5\n")
    dilution, kind = run_json("results {}", sheet)["warnings"]
    assert "'DF=multiplier'" in dilution and "'XY'" in kind
    assert run_json("results lab.csv --column DF=multiplier")["results"][0]["mass_ug"] == 135


@pytest.mark.parametrize(
    ("fractions", "masses"),
    [
        (("Gas phase", "Particle"), [12, 3, 15]),
        (("PUF", "Filter", "PUF+Filter"), [12, 3, 14]),
        (("PM10", "PM2.5"), [12, 3]),
    ],
)
def test_only_fractions_that_cannot_overlap_are_added(shelf, fractions, masses):
    shelf.add("A")
    rows = "".join(f"A,{part},{ug}\n" for part, ug in zip(fractions, masses, strict=False))
    document = run_json("results {}", shelf.sheet("id,fraction,Pb (ug)\n" + rows))
    assert [each["mass_ug"] for each in document["results"]] == masses
    assert bool(document["warnings"]) == (len(masses) == 2)


def test_the_blanks_that_are_subtracted_are_named(shelf):
    shelf.add("A")
    sheet = shelf.sheet("Blank corrected\nid,Pb (ug)\nA,100\nFB1,1\nBlank spike,50\n")
    document = run_json("results {} --subtract-blanks", sheet)
    assert document["results"][0]["blank_ug"] == 1 and "already" in document["warnings"][0]
    assert document["account"]["settings"] == ["the field blanks are 'FB1'"]


def test_an_uncertainty_of_something_else_is_not_used(shelf):
    shelf.add("A")
    sheet = shelf.sheet("id,EC.ug.sq.cm.,Efect.unc,EC.unc\nA,10,5,1\n")
    (result,) = run_json("results {} --area 8cm2", sheet)["results"]
    assert (result["mass_ug"], result["budget"][-1]["percent"]) == (80, pytest.approx(5))


def test_a_blank_must_be_believable_too(shelf):
    shelf.add("A")
    sheet = shelf.sheet("id,before (g),after (g),Pb (ug)\nA,4.4,4.41,20\nFB-1,4.4,4.5,-500\n")
    weighed, lead, _, blank = run_json("results {} --subtract-blanks", sheet)["results"]
    assert not weighed["valid"] and "cells B3 and C3" in weighed["remarks"][0]
    assert (lead["blank_ug"], blank["flags"]) == (None, ["blank", "implausible"])


def test_limits_alone_are_no_results(read):
    with pytest.raises(InputError, match="no masses"):
        read("id,Pb (ug) / MDL,0.1")


def test_a_saved_table_says_which_cell_to_look_at(shelf):
    shelf.add("A")
    run("results {} -o out.csv", shelf.sheet("id,Pb (g)\nA,8\n"))
    assert "Look at cell B2" in Path("out.csv").read_text(encoding="utf-8-sig")
