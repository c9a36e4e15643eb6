"""The words of laboratories' headings, by what they stand for."""

_WORDS = {
    "sample": "sample samples samp smp spl specimen",
    "filter": "filter filters filt",
    "sorbent": "puf xad",
    "id": "id ids no nr num number name code identifier identification ident label barcode #",
    "ref": "ref reference",
    "ours": "client field customer cust your user",
    "theirs": "lab laboratory lims our",
    "run": "run",
    "analyte": (
        "analyte analytes compound compounds parameter parameters param element congener chemical "
        "chem species constituent determinand determinant component substance pollutant "
        "characteristic variable"
    ),
    "result": "result results rslt res value values val reported found measured measure numeric",
    "amount": (
        "mass amount amt loading load conc concentration quantity content catch collected deposit"
    ),
    "net": "net gain gained difference diff delta δ change increase",
    "weight": "weight weights wt wgt wght weigh weighing weighed",
    "before": "before pre tare tared initial init clean unexposed unloaded unused empty",
    "after": "after post gross final loaded exposed dirty used sampled",
    "start": "start begin",
    "end": "end stop",
    "mean": "mean avg average ave",
    "spread": "sd std stdev stddev dev deviation sigma rsd rpd cv range min max count precision",
    "replicate": "rep repl replicate repeat reweigh injection trial dup duplicate",
    "unit": "unit units uom",
    "limit": "limit limits lim",
    "detection": "detection",
    "dl": "mdl dl lod idl edl ldl lld",
    "reporting": "reporting report quantitation quantification quant",
    "rl": "rl rdl mrl loq lloq pql eql sql mql ql lor crql crdl",
    "bound": "upper lower control action regulatory guideline criteria criterion standard",
    "uncertainty": "uncertainty uncertainties uncert unc error err ±",
    "qualifier": ("qualifier qualifiers qual quals q flag flags prefix sign symbol modifier"),
    "state": "status validity validation condition review quality",
    "under": "below less <",
    "over": "above over >",
    "detected": "detect detected hit",
    "undetected": "nd nondetect undetected censored censor bdl",
    "not": "non not",
    "valid": "valid reportable usable use include keep accepted ok pass",
    "void": "void voided invalid invalidated rejected reject exclude excluded",
    "null": "null",
    "comment": "comment comments note notes remark remarks description desc reason observations",
    "type": "type kind purpose category qc",
    "qa": "qa",
    "blank": "blank blanks blk",
    "fraction": "fraction media medium phase",
    "dilution": "dilution dil df diln",
    "area": "area",
    "recovery": "recovery recoveries rec recov surrogate surr spike spiked expected true",
    "factor": (
        "factor multiplier aliquot portion strip strips split correction adjustment exponent "
        "scale offset carryover"
    ),
    "corrected": "corrected corr subtracted adjusted",
    # What describes a sample or its analysis, and cannot change a mass
    "other": (
        "date dates datetime time timer timestamp day month year week hour hours hrs minutes "
        "duration elapsed season temp temperature rh humidity pressure bp flow flowrate rate "
        "volume vol wind rain weather site station location loc address city county state "
        "latitude longitude lat lon elevation depth project job order po contract invoice "
        "operator analyst technician tech initials by reviewer batch lot sdg method instrument "
        "balance sampler serial matrix cas casrn rn casno group class tray box shelf position "
        "cassette holder cartridge received analysed analyzed prepared prep extracted extract "
        "retention rt peak punch page row index version poc agency molecular mw formula"
    ),
    # What adds nothing to the other words
    "filler": "of the on in per is as a sys total expanded sampling text than minus data",
}

CONCEPTS = {word: concept for concept, words in _WORDS.items() for word in words.split()}
