"""Each kind of workbook, read as it looks. `hivol.tables.workbook` chooses among them."""
