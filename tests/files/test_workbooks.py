"""What a workbook shows besides plain values is read alike in every format."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simlot
from simlot import InputError
from simlot.files.results.plans import load_plan
from simlot.files.tables.table import unmerged
from simlot.files.tables.workbook_reader.marks import currency_of_format
from tests.files.helpers import BASIC, repacked, workbook
from tests.files.workbooks import ERRORS, FORMS, saved

HISTORY = "Vendor,Order Date,Receipt Date\n"


@pytest.fixture(params=FORMS)
def form(request):
    return request.param


@pytest.fixture
def load(tmp_path, form):
    return lambda merged=None, **sheets: simlot.load(
        saved(tmp_path / "s", form, merged, **BASIC | sheets)
    )


def faults(read, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        read(*arguments, **keywords)
    lines = str(caught.value).split("\n  ")
    return lines[1:] or lines


def test_every_error_value_names_its_cell(load):
    # The table is off the corner, and its last row and column hold nothing but errors.
    demand = f"\n,item,1,2,3,4,5,6,7\n,bolt,{','.join(ERRORS)}\n,#N/A"
    items = "item,holding_cost,opening_stock\nbolt,1,#N/A\nnut,1"
    found = faults(load, demand=demand, items=items)
    pattern = r"(\w+): row \d, column '\w+' \(cell (\w+)\): '(.+)' is an error"
    assert [re.match(pattern, line).groups() for line in found] == [
        ("items", "C2", "#N/A"),
        *(("demand", f"{column}3", error) for column, error in zip("CDEFGHI", ERRORS, strict=True)),
        ("demand", "B4", "#N/A"),
    ]


def test_an_error_in_a_heading_is_no_column_of_one_s_own(load):
    (fault,) = faults(load, demand="item,1,2,#REF!\nbolt,1,2,3\nnut,1,2,3")
    assert "(cell D1): '#REF!' is an error" in fault


def test_errors_do_no_harm_where_nothing_is_read(load):
    items = "item,holding_cost,# margin,remark\nbolt,1,#DIV/0!,#N/A\nnut,2,3,new\n,,#N/A"
    demand = "#REF!\nitem,1,2,Total\nbolt,1,2,#VALUE!\nnut,3,4,7\nTotal,#N/A,6,#N/A"
    scenario = load(items=items, demand=demand, notes="#NAME?")
    assert [item.demand for item in scenario.items.values()] == [(1, 2), (3, 4)]


def test_errors_in_a_history_are_skipped_by_name(tmp_path, form):
    rows = "a,2024-01-01,2024-01-08\n#N/A,2024-01-01,2024-01-15\na,2024-01-01,#VALUE!"
    fitted = simlot.fit(saved(tmp_path / "h", form, po=HISTORY + rows), as_of="2024-06-01")
    assert {name: each.mean_days for name, each in fitted.suppliers.items()} == {"a": 7}
    assert "(cell A3): '#N/A'" in fitted.warnings[0]
    assert "(cell C4): '#VALUE!'" in fitted.warnings[1]


@pytest.mark.parametrize("form", [form for form in FORMS if form != "xlsb"])
def test_a_formula_never_calculated_is_not_zero(tmp_path, form, load):
    (fault,) = faults(load, demand="item,1,2,3\nbolt,120,=50+50,80\nnut,1,1,1")
    assert re.search(r"demand: .*cell C2.* never calculated; open .* save", fault)
    history = saved(tmp_path / "h", form, po=HISTORY + "a,45000,45007\na,45000,=B3+7")
    assert re.search(r"po: .*cell C3.* never calculated", faults(simlot.fit, history)[0])


def test_a_formula_saved_with_no_result_is_not_blank(tmp_path):
    sheets = {name: [line.split(",") for line in rows.split()] for name, rows in BASIC.items()}
    sheets["demand"][0][3] = "=C1+1"
    (fault,) = faults(simlot.load, workbook(tmp_path / "s.xlsx", **sheets))
    assert "(cell D1): the formula was never calculated" in fault


@pytest.mark.parametrize(
    ("stale", "result", "demand"),
    [
        (False, b"><f>9-9</f><v>0</v>", 0),
        (True, b"><f>9-9</f><v>5</v>", 5),
        (False, b' t="str"><f>9-9</f><v></v>', 0),
    ],
)
def test_a_formula_s_result_is_read(tmp_path, stale, result, demand):
    def calculated(_, xml):
        xml = xml.replace(b"><f>9-9</f><v>0</v>", result)
        return xml if stale else xml.replace(b' fullCalcOnLoad="1"', b"")

    path = saved(tmp_path / "s", "xlsx", **BASIC | {"demand": "item,1,2\nbolt,1,=9-9\nnut,1,1"})
    path.write_bytes(repacked(path.read_bytes(), calculated))
    assert simlot.load(path).items["bolt"].demand == (1, demand)


def test_a_merged_value_fills_its_range(load):
    scenario = load(
        {"offers": "A2:A3 D2:D3 E2:E3", "demand": "B2:C3"},
        offers="supplier,item,price,min_quantity,lead_time\nacme,bolt,5,500,8\n,nut,6,,",
        demand="item,1,2,3\nbolt,10,,5\nnut,,,3",
    )
    nut = scenario.suppliers["acme"].offers["nut"]
    assert (nut.price, nut.min_quantity, nut.lead_time.mean) == (6, 500, 8)
    assert [item.demand for item in scenario.items.values()] == [(10, 10, 5), (10, 10, 3)]


def test_merged_titles_headings_and_wide_columns(load, tmp_path, form):
    merged = {
        "demand": "A1:D1 A2:A3 B2:D2 A4:D4 A7:D7",
        "items": "A1:B1 A2:B2 A3:B3",
        "suppliers": "A1:A2 B1:B2 A3:A4 B3:B4",
    }
    scenario = load(
        merged,
        demand="Demand\nItem,Forecast\n,1,2,3\nFasteners\nbolt,10,0,5\nnut,1,2,3\nAs of May",
        items="item,,holding_cost\nbolt,,1\nnut,,2",
        suppliers="supplier,lead_time\n,\nacme,2\n,",
    )
    assert scenario == simlot.load(saved(tmp_path / "plain", form, **BASIC))


def test_a_heading_merged_over_two_values_is_refused(load):
    (fault,) = faults(load, {"items": "B1:C1"}, items="item,holding_cost,\nbolt,1,9\nnut,1,9")
    assert re.search("cell C2.*not merged", fault)


def test_merged_cells_in_a_history(tmp_path, form):
    rows = "a,2024-01-01,2024-01-08\n,,2024-01-22\n,2024-01-08,\nb,2024-01-01,"
    path = saved(tmp_path / "h", form, {"po": "A2:A4 B2:B3 C3:C4"}, po=HISTORY + rows)
    fitted = simlot.fit(path)
    assert (fitted.suppliers["a"].mean_days, fitted.used) == (14, 3)
    assert fitted.skipped == {"not yet received": 1}


def test_a_table_of_orders(tmp_path, form, load):
    orders = "item,supplier,quantity,due,release\nbolt,acme,15,1,-1\nnut,,6,,\nTotal,,21"
    path = saved(tmp_path / "o", form, {"orders": "B2:B3 D2:D3 E2:E3 A4:B4"}, orders=orders)
    plan = load_plan(path, scenario := load())
    assert [(o.supplier, o.quantity, o.release) for o in plan.orders] == [
        ("acme", 15, -1),
        ("acme", 6, -1),
    ]
    orders = orders.replace("15", "#REF!").replace("nut,,6,,", "nut,acme,-6,1,-1")
    path = saved(tmp_path / "o", form, orders=orders, safety_stock="item,safety_stock\nnut,#N/A")
    found = faults(load_plan, path, scenario)
    assert [re.match(r"(\w+): .*cell (\w+)", line).groups() for line in found] == [
        ("orders", "C2"),
        ("orders", "C3"),
        ("safety_stock", "B2"),
    ]


def test_currencies_shown_by_formats(load):
    offers = "supplier,item,price,# list price\nacme,bolt,$:8,€:9\nacme,nut,{},"
    assert load(offers=offers.format("$7")).suppliers["acme"].offers["bolt"].price == 8
    for other in ("¥:1000", "¥1000"):
        (fault,) = faults(load, offers=offers.format(other))
        assert re.search(r"cell C3\): this is in (¥|JPY), but .*cell C2\) is in (\$|USD)", fault)


def test_a_currency_s_code_in_a_format():
    formats = ['"CHF" #,##0.00', '0.00" EUR"', '0 "pcs"']
    assert list(map(currency_of_format, formats)) == ["CHF", "EUR", None]


@given(st.lists(st.tuples(*[st.integers(0, 5)] * 4)))
def test_filling_gives_each_cell_the_value_that_a_spreadsheet_shows(corners):
    shown = {(row, column): (row, column) for row in range(6) for column in range(6)}
    rows = [(row, [shown[row, column] for column in range(6)]) for row in range(6)]
    merged, taken = [], set()
    for a, b, c, d in corners:
        top, bottom, left, right = *sorted((a, b)), *sorted((c, d))
        cells = {(r, c) for r in range(top, bottom + 1) for c in range(left, right + 1)}
        if not cells & taken:
            taken |= cells
            merged.append((top, left, bottom, right))
            shown |= dict.fromkeys(cells, (top, left))
    found = unmerged(rows, sorted(merged), range(6))
    assert {(r, c): cell for r, cells in found for c, cell in enumerate(cells)} == shown
