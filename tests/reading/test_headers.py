"""The header matcher: words in any order and spelling, the releases' headers, and what the cells settle."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.columns.headers import meaning_of, meanings_of
from jointorder_excel.inputs.records.items import ITEMS
from jointorder_excel.inputs.records.kinds import KINDS
from jointorder_excel.inputs.records.lists import OPEN_ORDERS
from jointorder_excel.inputs.records.sales import HISTORY
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.header_rows import find_header
from tests.history.sheets import sheet
from tests.instances import DATA

seeded = settings(max_examples=300, derandomize=True, database=None, deadline=None)

# Each word as exports spell it. This list owes nothing to the matcher's own.
SPELLINGS = {
    "quantity": ["qty", "qty."],
    "purchase": ["purch", "purch."],
    "supplier": ["vendor"],
    "number": ["no", "no.", "num", "#"],
    "transaction": ["txn", "trans"],
    "received": ["rcvd", "rcv'd"],
    "minimum": ["min", "min."],
    "item": ["product", "part"],
    "warehouse": ["whse"],
    "delivery": ["deliv", "deliv."],
}
MEANT = [
    (ITEMS, "quantity on purchase order", "on_order"),
    (ITEMS, "quantity on sales order", "committed"),
    (ITEMS, "quantity on hand", "on_hand"),
    (ITEMS, "damaged quantity", "unusable"),
    (ITEMS, "minimum order quantity", "minimum_order"),
    (ITEMS, "item number", "item"),
    (ITEMS, "supplier name", "supplier"),
    (ITEMS, "last purchase cost", "unit_cost"),
    (ITEMS, "warehouse name", "location"),
    (OPEN_ORDERS, "quantity received", "received"),
    (OPEN_ORDERS, "outstanding quantity", "outstanding"),
    (OPEN_ORDERS, "purchase order status", "status"),
    (OPEN_ORDERS, "expected delivery date", "due_date"),
    (HISTORY, "transaction date", "date"),
    (HISTORY, "transaction type", "movement"),
    (HISTORY, "sales return quantity", "returned"),
]


@st.composite
def written(draw, text):
    said = [draw(st.sampled_from([word, *SPELLINGS.get(word, ())])) for word in text.split()]
    case = draw(st.sampled_from([str.lower, str.upper, str.capitalize]))
    joint = draw(st.sampled_from([" ", "_", "-", "  ", "\n", *[""] * (case is str.capitalize)]))
    return draw(st.sampled_from(["", " ", "*"])) + joint.join(map(case, draw(st.permutations(said))))


def key_of(header, kind):
    meaning = meaning_of(header, kind)
    return meaning and meaning.column.key


@seeded
@given(st.data(), st.sampled_from(MEANT))
def test_order_case_spacing_and_abbreviations_change_no_meaning(data, meant):
    kind, text, key = meant
    assert key_of(data.draw(written(text)), kind) == key


@seeded
@given(st.data(), st.sampled_from(MEANT), st.sampled_from(["value", "amount", "%", "account", "age"]))
def test_a_word_that_makes_it_something_else_is_never_passed_over(data, meant, other):
    kind, text, key = meant
    meaning = meaning_of(f"{data.draw(written(text))} {other}", kind)
    assert not (meaning and meaning.column.key == key and meaning.column.counts) or meaning.refusal


@seeded
@given(st.permutations(range(6)))
def test_the_order_of_the_columns_changes_no_meaning(order):
    rows = [["No.", "Description", "Vendor No.", "Unit Price", "Unit Cost", "Inventory"]]
    rows += [["H-1", "Hinge", "V1", 9, 4, 20], ["H-2", "Hinge", "V1", 9, 5, 10]]
    header = find_header(Sheet("Items", [[row[at] for at in order] for row in rows]), ITEMS, Settings())
    found = {key: order[place] for key, place in header.positions.items()}
    assert found == {"item": 0, "description": 1, "supplier": 2, "unit_cost": 4, "on_hand": 5}


@pytest.mark.parametrize(
    "header",
    ["Base Price", "Variant Price", "Is Sales Item", "Stock In", "Stock Cost", "Stock Value", "Opening Stock",
     "Qty. on Prod. Order", "Vendor Item Name", "Safety Lead Time", "Replacement Cost", "Reorder Qty"],
)  # fmt: skip
def test_headers_that_only_look_like_ours(header):
    assert key_of(header, ITEMS) is None


# What is still to come was read as the Quantity, and is now a column of its own that wins over it.
# An Order reference numbers an order whatever its form.
MOVED = {("open_orders", "Quantity"): "Outstanding", ("history", "Order name"): "Order number"}


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.key)
def test_every_header_of_the_releases_still_means_its_column(kind):
    released = json.loads((DATA / "release_7019d96" / "headers.json").read_text()).get(kind.key, {})
    lost = [
        (name, header)
        for name, others in released.items()
        for header in (name, *others)
        if {name, MOVED.get((kind.key, name))}.isdisjoint(
            each.column.name for each in meanings_of(header, kind)
        )
    ]
    assert lost == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Item,SKU\nTee,T-S\nTee,T-L", {"item": "SKU"}),
        ("Item,Code\nTee,T-S\nTee,T-L", {"item": "Code"}),
        ("No.,Name\n1,Hinge\n2,Latch", {"item": "Name"}),
        ("No.,Name\n1000,Hinge\n1100,Hinge", {"item": "No.", "description": "Name"}),
        ("Item,Preferred Vendor\nA,Norda\nB,Kita", {"item": "Item", "supplier": "Preferred Vendor"}),
        ("Item,Preferred Vendor\nA,yes\nB,no", {"item": "Item", "preferred": "Preferred Vendor"}),
        ("Item,Blocked\nA,yes\nB,no", {"item": "Item", "discontinued": "Blocked"}),
        ("Item,Blocked\nA,40\nB,0", {"item": "Item", "unusable": "Blocked"}),
        ("Item,In stock?,Stock\nA,1,40\nB,0,0", {"item": "Item", "on_hand": "Stock"}),
        ("Item,Type\nA,Hinges\nB,Service parts", {"item": "Item"}),
    ],
)
def test_the_cells_and_the_other_columns_settle_doubts(text, expected):
    header = find_header(sheet(text), ITEMS, Settings())
    assert {key: header.text(key) for key in header.positions} == expected and not header.faults
