"""What a planner does to a sheet between two presses of Solve, and what Solve must leave alone."""

import pytest

from jointorder_excel.live import editing, pages
from jointorder_excel.tasks import planning
from tests.excel.bridge import properties, struct, uno
from tests.excel.checks import assert_items_show, is_stale
from tests.excel.crashes import LIVE

pytestmark = [*LIVE, pytest.mark.slow]
DEMAND = "Demand (per year)"


def table_range(workbook):
    rows = workbook.rows("Items")
    return workbook.sheet("Items").getCellRangeByPosition(0, 4, len(rows[0]) - 1, len(rows) - 1)


def sort_by_demand(workbook):
    field = struct("table.TableSortField")
    field.Field, field.IsAscending = workbook.rows("Items")[4].index(DEMAND), True
    fields = uno.Any("[]com.sun.star.table.TableSortField", (field,))
    table_range(workbook).sort(properties(SortFields=fields, ContainsHeader=True))


def everything(workbook):
    return {sheet.name: workbook.rows(sheet.name) for sheet in workbook.book.sheets}


def excel_state(workbook):
    app = workbook.book.app
    return app.calculation, app.screen_updating, app.enable_events, app.display_alerts, app.status_bar


def test_sorted_rows_and_inserted_rows_and_columns(workbook, tmp_path, command):
    sheet = workbook.sheet("Items")
    sort_by_demand(workbook)
    for place, header in ((15, "Mine"), (0, "Bin")):
        sheet.Columns.insertByIndex(place, 1)
        sheet.getCellByPosition(place, 4).String = header
    sheet.Rows.insertByIndex(8, 2)
    sheet.Rows.insertByIndex(0, 1)
    workbook.cell("Items", "0017", "Mine").Formula = "=6*7"
    workbook.cell("Items", "0018", DEMAND).Formula = "=5*52"
    workbook.cell("Items", "0230", "Item").String = "=1+1"
    sheet.getCellRangeByName("B17").String = "Total"
    total = workbook.cell("Items", "Total", "Cost of holding (per year)")
    letter = total.Columns.ElementNames[0]
    total.Formula = f"=SUM({letter}7:{letter}16)"
    before = sheet.getCellRangeByName("A6:N17").FormulaArray
    workbook.press("Solve")

    document = command("solve", workbook.save_as(tmp_path / "moved.xlsx"))
    assert_items_show(workbook, document)
    assert sheet.getCellRangeByName("A6:N17").FormulaArray == before
    assert workbook.cell("Items", "0017", "Mine").Formula == "=6*7"
    assert total.Value == pytest.approx(sum(group["cost"]["holding"] for group in document["groups"]))
    assert "Order up to" in sheet.getCellRangeByName("R6").Annotation.String


def test_filtered_rows_and_hidden_columns_get_their_own_results(workbook, built, command):
    sheet, table = workbook.sheet("Items"), table_range(workbook)
    only = struct("sheet.TableFilterField")
    only.Field, only.IsNumeric, only.NumericValue = 3, True, 100
    only.Operator = uno.Enum("com.sun.star.sheet.FilterOperator", "GREATER")
    descriptor = table.createFilterDescriptor(True)
    descriptor.ContainsHeader, descriptor.FilterFields = True, (only,)
    table.filter(descriptor)
    sheet.Columns.getByName("Q").IsVisible = False
    shown = table.queryVisibleCells().RangeAddressesAsString
    workbook.document.CurrentController.select(sheet.getCellRangeByName("B7"))
    workbook.press("Solve")
    assert_items_show(workbook, command("solve", built / "plan.xlsx"))
    assert table.queryVisibleCells().RangeAddressesAsString == shown
    assert shown.count(",") == 8
    assert workbook.document.CurrentSelection.AbsoluteName == "$Items.$B$7"


def test_a_formula_in_a_result_cell_is_kept_and_reported(workbook):
    workbook.cell("Items", "0230", "S").Formula = "=2*25"
    workbook.press("Solve")
    assert workbook.cell("Items", "0230", "S").Formula == "=2*25"
    assert workbook.cell("Items", "0415", "S").Value > 0
    assert "Items!P8: your formulas under S were kept" in workbook.text("Summary")


def test_rows_that_are_emptied_or_skipped_lose_their_old_results(workbook):
    workbook.press("Solve")
    workbook.cell("Items", "0018", DEMAND).String = "lots"
    workbook.sheet("Items").getCellRangeByName("A13:M13").clearContents(7)
    workbook.sheet("Items").getCellRangeByName("AD13:AF13").clearContents(7)
    workbook.setting("Skip bad rows").String = "yes"
    workbook.press("Solve")
    levels = {row["Item"]: row["S"] for row in workbook.table("Items")}
    assert levels["0018"] is None
    assert None not in levels
    assert "D7" in workbook.text("Problems")


def test_the_sheet_shows_when_results_are_older_than_their_inputs(workbook):
    workbook.cell("Items", "0018", DEMAND).Formula = "=$H$1*52"
    weekly = workbook.sheet("Items").getCellRangeByName("H1")
    weekly.Value = 5
    workbook.press("Solve")
    changes = [
        (weekly, "6"),
        (workbook.cell("Items", "0230", "Unit cost"), "22.001"),
        (workbook.cell("Items", "0230", "Supplier"), "Fastenings Inc"),
        (workbook.cell("Items", "0230", "Batch sizes"), "1:50%; 2:50%"),
        (workbook.cell("Suppliers", "Fastenings Ltd", "Max wait (days)"), "30"),
        (workbook.setting("Policy"), "qs"),
        (workbook.sheet("Items").getCellRangeByName("A14"), "New"),
    ]
    for cell, typed in changes:
        before, cell.Formula = cell.Formula, typed
        assert all(is_stale(workbook, sheet) for sheet in ("Items", "Suppliers", "Summary")), typed
        cell.Formula = before
        assert not is_stale(workbook), typed

    first, second = (workbook.cell("Items", code, "Backorder cost (per year)") for code in ("0017", "0018"))
    first.Value, second.Value = second.Value, first.Value
    assert is_stale(workbook)
    first.Value, second.Value = second.Value, first.Value

    workbook.cell("Items", "0017", "Description").String = "Renamed"
    sort_by_demand(workbook)
    workbook.sheet("Items").Columns.insertByIndex(3, 1)
    workbook.sheet("Items").Rows.insertByIndex(7, 1)
    assert not is_stale(workbook)
    workbook.sheet("Items").Rows.removeByIndex(6, 1)
    assert is_stale(workbook)


def test_bad_input_leaves_the_results_and_excels_state_as_they_were(workbook):
    workbook.book.app.calculation = "manual"
    state = excel_state(workbook)
    workbook.press("Solve")
    assert excel_state(workbook) == state
    assert "Up to date" in workbook.text("Items")
    workbook.cell("Items", "0018", DEMAND).Formula = "=NA()"
    workbook.book.app.calculate()
    before = workbook.table("Items"), workbook.table("Suppliers")
    workbook.press("Solve")
    assert "Items!D7" in workbook.alerts[0]
    assert (workbook.table("Items"), workbook.table("Suppliers")) == before
    assert excel_state(workbook) == state


def test_a_write_that_fails_halfway_is_taken_back(workbook, monkeypatch):
    workbook.press("Solve")
    workbook.cell("Items", "0018", DEMAND).Value = 900
    before, state = everything(workbook), excel_state(workbook)

    workbook.sheet("Suppliers").protect("")
    workbook.press("Solve")
    assert "Suppliers could not be written" in workbook.alerts[0]
    assert (everything(workbook), excel_state(workbook)) == (before, state)
    workbook.sheet("Suppliers").unprotect("")

    write = pages.PageSheet.write

    def write_and_fail(*arguments):
        write(*arguments)
        raise editing.EditError("Excel is busy.")

    monkeypatch.setattr(pages.PageSheet, "write", write_and_fail)
    for button in ("Solve", "Order today"):
        workbook.press(button)
        assert (everything(workbook), excel_state(workbook)) == (before, state)


def test_sorting_while_the_task_runs_is_noticed(workbook, monkeypatch):
    solved = planning.solved
    monkeypatch.setattr(planning, "solved", lambda *given: (sort_by_demand(workbook), solved(*given))[1])
    workbook.press("Solve")
    assert "was changed while" in workbook.alerts[0]
    assert not any(row["S"] for row in workbook.table("Items"))


def test_the_vba_puts_calculation_back_when_python_is_killed(workbook, monkeypatch):
    def die(*_):
        workbook.book.app.calculation = "manual"
        raise SystemExit

    monkeypatch.setattr(planning, "solved", die)
    with pytest.raises(SystemExit):
        workbook.press("Solve")
    assert workbook.book.app.calculation == "automatic"


def test_a_used_range_that_formatting_has_stretched_is_not_read(workbook, built, command, monkeypatch):
    from tests.excel.engine import Range, Sheet

    monkeypatch.setattr(Sheet, "used_range", property(lambda sheet: sheet.range("A1:ZZ1048576")))
    read = Range.raw_value

    def small_read(cells):
        assert len(cells) < 5000
        return read.fget(cells)

    monkeypatch.setattr(Range, "raw_value", read.getter(small_read))
    workbook.press("Solve")
    monkeypatch.undo()
    assert_items_show(workbook, command("solve", built / "plan.xlsx"))
