import openpyxl

from tests.formats.write.terms import TERMS


def test_xlsx_holds_text_and_numbers(written):
    rows = list(openpyxl.load_workbook(written("a.xlsx")).active.iter_rows(min_row=2))
    assert [(row[2].value, row[2].data_type, row[1].value) for row in rows[:-1]] == [(term, "s", 1) for term in TERMS]
