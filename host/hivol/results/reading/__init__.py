"""How a laboratory's sheet is understood. docs/lab-sheets.md says what it may look like.

`words` and `meanings` read one heading, `columns` weighs it against its cells, and `plan` finds the
layout. `rows` then walks the table, with `values` and `weighing` for each mass.
"""
