"""Workbook files: each format, what a plain reading would hide, and files that are not what they seem."""

import re
import zipfile

import pytest
import xlsxwriter
import xlwt

from jointorder_excel.inputs.files import read_sheets
from tests.reading.samples import (
    HEADER,
    PROBLEMS,
    ROWS,
    TABLE,
    as_text,
    faults_of,
    ods_row,
    problems,
    rewritten,
    saved,
    saved_ods,
    study_in,
    workbook,
)


def xls_book():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Items", cell_overwrite_ok=True)
    for index, row in enumerate(TABLE):
        for place, value in enumerate(row):
            sheet.write(index, place, value)
    return book, sheet


def test_xlsx_xls_and_ods_agree(tmp_path):
    xls_book()[0].save(tmp_path / "items.xls")
    for path in (saved(workbook(), tmp_path), tmp_path / "items.xls", saved_ods(tmp_path)):
        study = study_in(path)
        assert (problems(study), study.warnings) == (PROBLEMS, ())


def test_an_error_cell_is_not_a_blank_in_any_format(tmp_path):
    book = workbook()
    book.active["G3"] = "#DIV/0!"
    old, sheet = xls_book()
    sheet.row(2).set_cell_error(6, "#DIV/0!")
    old.save(tmp_path / "items.xls")
    error = (
        b'<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value="" '
        b'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    ods = saved_ods(tmp_path, [HEADER, ROWS[0], [*ROWS[1][:6], error]])
    for path in (saved(book, tmp_path), tmp_path / "items.xls", ods):
        assert [(f.place, str(f.value)) for f in faults_of(study_in, path)] == [("Items!G3", "#DIV/0!")]


def test_a_formula_with_no_result_has_its_own_message(tmp_path):
    book = workbook()
    book.active["G3"], book.active["J3"] = "=G2", "=1+2"
    (fault,) = faults_of(study_in, saved(book, tmp_path))
    assert fault.cell == "G3" and "without its result" in fault.problem


@pytest.mark.parametrize("result", [None, 1200])
def test_the_zero_that_a_library_writes_for_a_formula_is_not_its_result(result, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "items.xlsx", {"strings_to_formulas": False}) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(TABLE):
            sheet.write_row(index, 0, row)
        sheet.write_formula("C2", "=12*100", None, result or 0)
        sheet.write_formula("D4", "=1-1", None, 0)
    if result:
        assert problems(study_in(tmp_path / "items.xlsx")) == PROBLEMS
    else:
        assert [fault.cell for fault in faults_of(study_in, tmp_path / "items.xlsx")] == ["C2", "D4"]


def test_a_formula_whose_result_is_empty_text_is_blank(tmp_path):
    cell = b'<c r="G3" t="str"><f>IF(1,"",2)</f><v></v></c>'
    path = rewritten(saved(workbook(), tmp_path), lambda xml: re.sub(rb'<c r="G3".*?</c>', cell, xml))
    assert problems(study_in(path)) == PROBLEMS


def test_codes_kept_as_numbers_are_read_as_shown_and_merged_cells_count_in_each_row(tmp_path):
    book = workbook()
    sheet = book.active
    sheet["A2"], sheet["A3"] = 17, 90.75
    sheet["A2"].number_format, sheet["A3"].number_format = "0000", "0.000"
    sheet.merge_cells("B2:B3")
    old, sheet = xls_book()
    sheet.write(1, 0, 17, xlwt.easyxf(num_format_str="0000"))
    sheet.write_merge(1, 2, 1, 1, "Müller")
    old.save(tmp_path / "items.xls")
    padded = b'<table:table-cell office:value-type="float" office:value="17"><text:p>0017</text:p>'
    padded += b"</table:table-cell>"
    spanning = (
        '<table:table-cell table:number-rows-spanned="2" office:value-type="string"><text:p>Müller</text:p>'
    )
    first = [padded, f"{spanning}</table:table-cell>".encode(), *ROWS[0][2:]]
    ods = saved_ods(
        tmp_path, [HEADER, first, [ROWS[1][0], b"<table:covered-table-cell/>", *ROWS[1][2:]], ROWS[2]]
    )
    for path in (saved(book, tmp_path), tmp_path / "items.xls", ods):
        assert problems(study_in(path)) == PROBLEMS


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb' r="[A-Z]*\d+"', b"", xml),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1:XFD1048576"', xml),
        lambda xml: xml.replace(b"><c", b">\n  <c").replace(b"><row", b">\n<row"),
    ],
    ids=["no cell addresses", "namespace prefix", "wrong dimension", "indented"],
)
def test_the_habits_of_other_writers(change, tmp_path):
    assert problems(study_in(rewritten(saved(workbook(), tmp_path), change))) == PROBLEMS


def test_a_stray_far_cell_leaves_every_cell_at_its_address(tmp_path):
    book = workbook([[], *([None, *row] for row in TABLE)])
    book.active["XFD1048576"], book.active["D4"] = "stray", -1
    gap = '<table:table-row table:number-rows-repeated="1048571"><table:table-cell/></table:table-row>'
    stray = ods_row([b'<table:table-cell table:number-columns-repeated="16383"/>', "stray"])
    for path in (saved(book, tmp_path), saved_ods(tmp_path, after=gap + stray)):
        assert read_sheets(path)[0].cell(1_048_575, 16_383) == "stray"
    assert [fault.cell for fault in faults_of(study_in, tmp_path / "items.xlsx")] == ["D4"]


def test_a_cut_off_workbook_says_so(tmp_path):
    xls_book()[0].save(tmp_path / "items.xls")
    for path in (saved(workbook(), tmp_path), saved_ods(tmp_path), tmp_path / "items.xls"):
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
        assert "cut off" in faults_of(read_sheets, path)[0].problem


def test_a_password_protected_workbook_says_so(tmp_path):
    locked = tmp_path / "items.xlsx"
    locked.write_bytes(
        bytes.fromhex("d0cf11e0a1b11ae1") + bytes(1144) + "EncryptedPackage".encode("utf-16-le")
    )
    for path in (locked, saved_ods(tmp_path, manifest="<manifest:encryption-data/>")):
        assert "password" in faults_of(read_sheets, path)[0].problem


def test_a_misnamed_table_is_read_and_the_name_is_remarked_on(tmp_path):
    book = saved(workbook(), tmp_path).rename(tmp_path / "book.csv")
    (tmp_path / "text.xls").write_text(as_text(TABLE, "\t"), encoding="utf-8")
    for path in (book, tmp_path / "text.xls"):
        study = study_in(path)
        assert problems(study) == PROBLEMS and "misnamed" in study.warnings[0]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"%PDF-1.7 ...", "a PDF"),
        (b"<html><table>", "a web page"),
        (bytes(range(256)), "neither"),
        (b"", "empty"),
        (b"just some words, and no table", "not a workbook"),
    ],
)
def test_a_file_that_is_no_table_says_what_it_is(data, words, tmp_path):
    (tmp_path / "items.xlsx").write_bytes(data)
    assert words in str(faults_of(study_in, tmp_path / "items.xlsx")[0])


def test_another_zip_a_folder_and_no_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "items.xlsx", "w") as archive:
        archive.writestr("word/document.xml", "")
    assert "Word" in faults_of(read_sheets, tmp_path / "items.xlsx")[0].problem
    assert "folder" in faults_of(read_sheets, tmp_path)[0].problem
    assert "no such file" in faults_of(read_sheets, tmp_path / "absent.csv")[0].problem
