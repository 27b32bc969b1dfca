"""Tables that could be misread in silence are read as meant, flagged, or refused by name."""

import datetime as dt
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simlot
from simlot import InputError
from simlot.files.results.plans import load_plan
from simlot.files.tables.cells.spelling import Dialect, Spelling
from simlot.model.errors import SCREENFUL
from tests.files.helpers import BASIC, folder
from tests.files.workbooks import saved

WEEKLY = "setting,value\ncalendar_start,2027-01-04\ncalendar_period,week\n"
MONTHLY = "setting,value\ncalendar_start,2027-01-01\ncalendar_period,month\n"
WEEKS = "2027-01-04,2027-01-11,2027-01-18"


@pytest.fixture
def load(tmp_path):
    return lambda **tables: simlot.load(folder(tmp_path / "s", **tables))


def demand(scenario):
    return [item.demand for item in scenario.items.values()]


@pytest.mark.parametrize(
    "table",
    [
        f",{WEEKS}\nbolt,10,0,5\nnut,1,2,3",
        "Demand\n,1,2,3\nbolt,10,0,5\nnut,1,2,3",
        ",,1,2,3\n,bolt,10,,5\n,nut,1,2,3",
        "Row Labels,1,2,3,Grand Total\nbolt,10,,5,15\nnut,1,2,3,6\nGrand Total,11,2,8,21",
        ",bolt,nut\n1,10,1\n2,0,2\n3,5,3",
        ",period,demand\nbolt,1,10\nbolt,3,5\nnut,1,1\nnut,2,2\nnut,3,3",
        ",item,1,2,3\n0,bolt,10,0,5\n1,nut,1,2,3",
        f"item,{WEEKS},2027\nbolt,10,0,5,15\nnut,1,2,3,6",
        f"item,FY27,{WEEKS},Total 2027\nbolt,15,10,0,5,15\nnut,6,1,2,3,6",
        f"item,{WEEKS},Jan-27,YTD\nbolt,10,0,5,15,15\nnut,1,2,3,6,6",
        "item,Feb-27,Mar-27,Q1 2027,Apr-27,Q2 2027\nbolt,10,0,10,5,5\nnut,1,2,3,3,3",
        "item,1,2,3,2027\nbolt,10,0,5,15\nnut,1,2,3,6",
        "item,1,2,3\nTotal,11,2,8\nbolt,10,0,5\nSubtotal,10,0,5\nnut,1,2,3\nNuts total,1,2,3",
        "item,period,qty\nbolt,1,10\nbolt,3,5\nbolt,Total,15\nnut,1,1\nnut,2,2\nnut,3,3",
        "period,bolt,nut,Total units\n1,10,1,11\n2,0,2,2\n3,5,3,8\nTotal,15,6,21",
        "item,27-01-04,27-01-11,27-01-18\nbolt,10,0,5\nnut,1,2,3",
        "item,27-Jan-04,27-Jan-11,27-Jan-18\nbolt,10,0,5\nnut,1,2,3",
        "item,01-Nov-27,01-Dec-27,01-Jan-28\nbolt,10,0,5\nnut,1,2,3",
        "item,CW01,CW02,KW 3\nbolt,10,0,5\nnut,1,2,3",
    ],
)
def test_corners_and_totals(load, table):
    assert demand(load(demand=table)) == [(10, 0, 5), (1, 2, 3)]


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
def test_a_workbook_s_corner_weeks_and_total(tmp_path, form):
    tables = {
        "demand": ",2712,2713,2714,2027\nbolt,10,0,5,15\nnut,1,2,3,6",
        "items": ",holding_cost\nbolt,1\nnut,2",
    }
    scenario = simlot.load(saved(tmp_path / "s", form, **BASIC | tables))
    assert demand(scenario) == [(10, 0, 5), (1, 2, 3)]
    assert scenario.calendar.start == dt.date(2027, 3, 22)


def test_a_flat_forecast_s_later_month_is_no_total(load):
    table = f"item,{WEEKS},2027-01-25,Feb-27\nbolt,1,1,1,1,4\nnut,2,2,2,2,8"
    assert demand(load(demand=table, settings=WEEKLY))[0] == (1,) * 8


def test_a_supplier_named_total_keeps_its_offer(load):
    scenario = load(
        suppliers="supplier,lead_time\nacme,2\nTotal,1\nTotal Energies,3",
        offers="supplier,item,price\nacme,bolt,2\nTotal Energies,nut,2\nTotal,bolt,4",
    )
    assert [len(supplier.offers) for supplier in scenario.suppliers.values()] == [1, 1, 1]


@pytest.mark.parametrize(
    "form",
    ["{yy}{w:02}", "{y}{w:02}", "{y}-{w:02}", "{y}/{w}", "{w:02}.{y}", "{y} W{w}", "KW {w}/{yy}"],
)
@pytest.mark.parametrize("long", [False, True])
def test_a_year_and_a_week(load, form, long):
    weeks = [form.format(y=y, yy=y % 100, w=w) for y, w in ((2026, 52), (2026, 53), (2027, 1))]
    table = f"item,{','.join(weeks)}\nbolt,1,2,3\nnut,1,2,3"
    if long:
        table = "week,bolt,nut\n" + "".join(f"{w},{n},{n}\n" for n, w in enumerate(weeks, 1))
    scenario = load(demand=table)
    assert dict(scenario.calendar) == {"start": dt.date(2026, 12, 21), "period": "week"}
    assert demand(scenario) == [(1, 2, 3)] * 2


def test_numbers_that_are_months_or_just_periods(load):
    table = "item,202701,202702\nbolt,1,2\nnut,3,4"
    assert demand(load(demand=table, settings=MONTHLY)) == [(1, 2), (3, 4)]
    for first in (2713, 2027):
        table = f"item,{first},{first + 1}\nbolt,1,1\nnut,3,3"
        scenario = load(demand=table, settings=f"setting,value\nfirst_period,{first}")
        assert (scenario.calendar, demand(scenario)) == (None, [(1, 1), (3, 3)])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demand": "item,2701,2702\nbolt,1,2"}, "'2701' could be a week or a month of 2027"),
        ({"demand": "item,202701,202702\nbolt,1,2", "settings": WEEKLY}, "as 2027-W01 or as"),
        ({"demand": "item,2752,2753\nbolt,1,2"}, "2027 has no ISO week 53"),
        (
            {"demand": "item,2752,2801\nbolt,1,2", "settings": "setting,value\nfirst_period,2752"},
            "period 2801 follows period 2752",
        ),
        ({"demand": f"item,{WEEKS},2027\nbolt,1,2,3,52"}, "column '2027': period 2027 comes"),
        ({"demand": "item,2027,2028\nbolt,1,2"}, "period 2027 comes"),
        ({"demand": "item,Jan-27,Feb-27,Mar-27,Q2\nbolt,1,1,1,3"}, "'Q2' is neither"),
        ({"demand": "item,Nov-27,Dec-27,2028\nbolt,1,1,2"}, "period 2028 comes"),
        ({"settings": WEEKLY.replace("2027", "27").replace("04", "18")}, "first or last"),
        ({"items": "item,holding_cost\nbolt,1\nnut,"}, "row 3, column 'holding_cost': is blank"),
        (
            {"suppliers": "supplier,Currency\nacme,USD\nb,usd\nc,\nd,JPY"},
            "row 5, column 'Currency': this is in JPY, but",
        ),
        (
            {"lead_times": "supplier,lead_time,probability\nacme,1,\nacme,2,0.3\nacme,3,0.3"}
            | {"suppliers": "supplier\nacme"},
            "for lead time 1, has no probability",
        ),
        ({"demand": "item,1\nbolt,#NV"}, "'#NV' is an error"),
        ({"demand": "item,1\nbolt,#¡VALOR!"}, "is an error"),
        ({"items": BASIC["items"] + "#N/A,1"}, "row 4, column 'item': '#N/A' is an error"),
        (
            {"offers": "supplier,item,price\nacme,bolt,$8\nacme,nut,¥1000"},
            "row 3, column 'price': this is in ¥, but offers.csv, row 2, column 'price' is in $",
        ),
        (
            {
                "suppliers": "supplier,order_cost (€)\nacme,5",
                "by_period": "item,field,1\nbolt,holding_cost,£2",
            },
            "this is in £, but suppliers.csv, row 1",
        ),
    ],
)
def test_what_is_not_plain_is_refused_once(load, tables, message):
    with pytest.raises(InputError) as caught:
        load(**tables)
    assert message in str(caught.value)
    assert "\n" not in str(caught.value)


def test_a_name_that_looks_like_an_error_survives_conversion(tmp_path):
    scenario = {"items": {"#N/A": {"demand": [1], "holding_cost": 1}}, "suppliers": {"s": {}}}
    (source := tmp_path / "s.json").write_text(json.dumps(scenario))
    assert list(simlot.load(simlot.convert(source, tmp_path / "s")).items) == ["#N/A"]


ORDERS = "item,supplier,quantity,release\nbolt,acme,{},0\nnut,acme,{},0"
OFFERS = "supplier,item,price\nacme,bolt,{}\nacme,nut,{}"


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"open_orders": ORDERS.format(300, "1.500")}, "row 3, column 'quantity': '1.500' is read"),
        ({"open_orders": ORDERS.format("1.234", "2.345")}, "(and 1 more like it)"),
        ({"demand": "item,1,2\nbolt,900,1.234\nnut,800,700"}, "row 2, column '2': '1.234'"),
        ({"demand": "item;1;2\nbolt;900;1,200", "items": "item;holding_cost\nbolt;0,5"}, "as 1.2"),
        ({"demand": "item,1,2\nbolt,90,1.200\nnut,0.5,2"}, "row 2, column '2': '1.200'"),
        ({"open_orders": ORDERS.format("312.5", "1.500")}, "'1.500' is read"),
        ({"demand": "item,701,702\nbolt,1,2\nnut,1,2"}, "column '701': the 700 periods before"),
        ({"offers": "supplier,item,price"}, "every item is free from ['acme']"),
        ({"open_orders": ORDERS.format("2.25", "1.500")}, None),
        ({"offers": OFFERS.format(2, "1.125")}, None),
        ({"offers": OFFERS.format(2, "")}, "offers.csv: row 3, column 'price': there is no price"),
        (
            {
                "demand": "date,bolt,nut\n2027-01-04,1,1\n2027-02-08,2,2\nFeb-27,2,2",
                "settings": WEEKLY,
            },
            "the months ['Feb-27'] are added to the dates within them",
        ),
        ({"offers": OFFERS.format(2, 0)}, None),
        ({"offers": OFFERS.format("", "")}, None),
        ({"offers": OFFERS.format("$2", "$3")}, None),
    ],
)
def test_a_doubtful_cell_gets_a_warning(load, caplog, tables, warning):
    load(**tables)
    assert warning in caplog.text if warning else not caplog.text


def test_a_table_of_orders_has_the_same_care(load, tmp_path, caplog):
    path = tmp_path / "orders.csv"
    path.write_text(
        ",supplier,quantity,due_date,release_date\n"
        "bolt,acme,15.000,27-01-04,26-12-21\nnut,acme,6,27-01-04,26-12-21"
    )
    plan = load_plan(path, load(settings=WEEKLY))
    assert [(order.item, order.due, order.release) for order in plan.orders][1] == ("nut", 1, -1)
    assert "row 2, column 'quantity': '15.000' is read as 15" in caplog.text


def history(tmp_path, days, form):
    dates = [dt.date(2025, 1, 16) + dt.timedelta(day) for day in days]
    lines = [f"a,{date:{form}},{date + dt.timedelta(35):{form}}" for date in dates]
    (path := tmp_path / "h.csv").write_text("\n".join(["Vendor,Order Date,Receipt Date", *lines]))
    return path


@pytest.mark.parametrize(
    "form", ["%y-%m-%d", "%y/%m/%d", "%d-%m-%y", "%m/%d/%y", "%y-%b-%d", "%d-%b-%y"]
)
def test_two_digit_years_in_a_history(tmp_path, form):
    fitted = simlot.fit(history(tmp_path, range(0, 680, 5), form), as_of="2027-01-04")
    assert (fitted.suppliers["a"].mean_days, fitted.skipped) == (pytest.approx(35), {})


def test_two_digit_years_that_could_be_at_either_end_are_asked_about(tmp_path):
    path = history(tmp_path, range(-4000, 0, 40), "%y-%m-%d")
    with pytest.raises(InputError, match=r"first or last.*--date-order"):
        simlot.fit(path)
    assert simlot.fit(path, date_order="ymd").suppliers["a"].mean_days == pytest.approx(35)


@given(
    st.dates(dt.date(2015, 1, 1), dt.date(2030, 1, 1)),
    st.sampled_from([1, 3, 7, 30]),
    st.integers(8, 40),
    st.sampled_from(["%y-%m-%d", "%d.%m.%y", "%m/%d/%y", "%d-%b-%y"]),
)
def test_a_run_of_dates_with_two_digit_years_is_right_or_refused(start, step, count, form):
    dates = [start + dt.timedelta(step * n) for n in range(count)]
    cells = [date.strftime(form) for date in dates]
    try:
        assert list(map(Spelling(Dialect(), lambda: cells).date, cells)) == dates
    except InputError as error:
        assert "--date-order" in str(error)


def test_all_faults_come_in_one_go_and_none_is_another_s_result(load):
    with pytest.raises(InputError) as caught:
        load(
            items="item,holding_cost,fill_rate,penalty\nbolt,x,95,1\nnut,2,,1",
            offers="supplier,item,price\nacme,bolt,-1\nacne,nut,1",
            demand="item,period,qty\nbolt,1,y\nnot,1,1\nnot,2,1\nnut,3,-4",
            lead_times="supplier,item,lead_time,probability\nacme,bolt,1,half\nacme,bolt,2,0.5",
            open_orders="item,supplier\nbolt,acme",
        )
    count, *lines = str(caught.value).split("\n  ")
    assert count.endswith(": 10 errors:")
    assert [line.split(";")[0].replace(".csv", "")[:45] for line in lines] == [
        "items: unknown column 'penalty'",
        "items: row 2, column 'holding_cost': 'x' is n",
        "items: row 2, column 'fill_rate': 95 is too l",
        "offers: row 2, column 'price': -1 is negative",
        "offers: row 3, column 'supplier': 'acne' is n",
        "demand: row 2, column 'qty': 'y' is not a num",
        "demand: row 5, column 'qty': -4 is negative",
        "demand: row 3: 'not' is not in the items tabl",
        "lead_times: row 2, column 'probability': 'hal",
        "open_orders: there is no column 'quantity' or",
    ]


def test_faults_stop_at_a_screenful(load):
    items = {f"i{n}": {"demand": [1], "holding_cost": -1} for n in range(500)}
    for read in (
        lambda: load(items="item,holding_cost\n" + "".join(f"{name},-1\n" for name in items)),
        lambda: simlot.load({"items": items, "suppliers": {"s": {}}}),
    ):
        with pytest.raises(InputError, match=f"more than {SCREENFUL} errors") as caught:
            read()
        assert str(caught.value).count("\n") == str(caught.value).count("negative") == SCREENFUL


def test_all_of_a_history_s_missing_columns_are_named(tmp_path):
    (path := tmp_path / "h.csv").write_text("Vendor,Sent,Came\na,2024-01-01,2024-01-08")
    with pytest.raises(InputError, match=r"2 errors:\n.*--ordered.*\n.*--received"):
        simlot.fit(path)
