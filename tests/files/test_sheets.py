import datetime as dt

import pytest

import simlot
from simlot import InputError
from simlot.model.law import Law
from tests.files.helpers import folder, workbook

WEEKLY = "setting,value\ncalendar_start,2027-01-04\ncalendar_period,Week\n"


@pytest.mark.parametrize(
    "demand",
    [
        "Item,W1,W2,W3,Total\nbolt,10,,5,15\nnut,1,2,3,6\nTotal,11,2,8,21\n",
        "Part Number,Wk 1,Wk 2,Wk 3\nbolt,10,,5\nnut,1,2,3\n",
        "Forecast 2027\n\nSKU;3;2;1\nNUT;3;2;1,0\n;;;\n bolt ;5;0;10\n",
        "period,item,qty\n1,bolt,10\n3,bolt,5\n1,nut,1\n2,nut,2\n3,nut,3\n",
        "period\tbolt\tnut\n1\t10\t1\n2\t0\t2\n3\t5\t3\n",
        "item,description,1,2,3,# last year\nbolt,M8,10,0,5,7\nnut,M8,1,2,3,9\n",
        "item,04/01/2027,11/01/2027,18/01/2027\nbolt,10,0,5\nnut,1,2,3\n",
        "item,46391,46398,46405\nbolt,10,0,5\nnut,1,2,3\n",
        "item,Jan-27,Feb-27,Mar-27\nbolt,10,0,5\nnut,1,2,3\n",
        "item,2027-01-31,2027-02-28,2027-03-31\nbolt,10,0,5\nnut,1,2,3\n",
    ],
)
def test_layouts_of_demand(tmp_path, demand):
    items = simlot.load(folder(tmp_path, demand=demand)).items
    assert [item.demand for item in items.values()] == [(10, 0, 5), (1, 2, 3)]


def test_dated_demand_is_added_up_by_period(tmp_path, caplog):
    demand = "item,date,demand\nbolt,2027-01-05,4\nbolt,2027-01-10,6\nnut,2027-01-18,3\n"
    with caplog.at_level("INFO", "simlot"):
        items = simlot.load(folder(tmp_path, demand=demand, settings=WEEKLY)).items
    assert (items["bolt"].demand, items["nut"].demand) == ((10, 0, 0), (0, 0, 3))
    assert "added 1 values" in caplog.text
    assert "count as no demand" in caplog.text


@pytest.mark.parametrize(
    ("period", "second", "warned"),
    [
        ("week", "2027-02-04", "each month's demand falls in one week"),
        ("workday", "2027-01-11", "each week's demand falls in one workday"),
        ("week", "2027-01-11", None),
        ("month", "2027-02-04", None),
    ],
)
def test_a_forecast_coarser_than_the_calendar_is_flagged(tmp_path, caplog, period, second, warned):
    demand = f"item,2027-01-04,{second}\nbolt,1,2\nnut,3,4\n"
    simlot.load(folder(tmp_path, demand=demand, settings=WEEKLY.replace("Week", period)))
    assert warned in caplog.text if warned else "falls in one" not in caplog.text


def test_one_item_s_period_12_may_precede_another_s_period_1(tmp_path):
    items = simlot.load(folder(tmp_path, demand="item,period,qty\nbolt,12,5\nnut,1,2\n")).items
    assert (items["bolt"].demand[11], items["nut"].demand[0]) == (5, 2)


def test_a_planner_s_own_words(tmp_path):
    tables = {
        "settings": WEEKLY.replace("Week", "Weekly") + "Today,2027-01-11\n",
        "offers": "Vendor,Part No,Unit price,Pack size\nacme,bolt,3,50\nacme,nut,1,\n",
        "open_orders": "Vendor,Material Number,Open Qty,PO Date\nacme,bolt,7,2026-12-28\n",
    }
    scenario = simlot.load(folder(tmp_path, **tables))
    offer, order = scenario.suppliers["acme"].offers["bolt"], scenario.open_orders[0]
    assert (scenario.calendar.period, scenario.earliest_release) == ("week", 2)
    assert (offer.price, offer.multiple, order.quantity, order.release) == (3, 50, 7, 0)


@pytest.mark.parametrize(
    ("tables", "warned"),
    [
        ({"suppliers": "supplier,lead_time\nacme,2\nbest,\n"}, "no lead time for ['best']"),
        (
            {"suppliers": "supplier\nacme\n", "settings": "setting,value\ntoday,1\n"},
            "no lead time for ['acme']",
        ),
        (
            {
                "suppliers": "supplier\nacme\nbest\n",
                "offers": "supplier,item,price\nacme,bolt,2\nacme,nut,\nbest,bolt,\n",
            },
            "offers.csv: row 3, column 'price': there is no price",
        ),
        ({"suppliers": "supplier\nacme\n"}, None),
    ],
)
def test_a_blank_that_would_win_orders_is_flagged(tmp_path, caplog, tables, warned):
    simlot.load(folder(tmp_path, **tables))
    assert warned in caplog.text if warned else not caplog.text


def test_evenly_spaced_dates_give_the_calendar(tmp_path):
    demand = "item,2027-01-08,2027-01-11,2027-01-12\nbolt,1,1,1\nnut,1,1,1\n"
    calendar = simlot.load(folder(tmp_path, demand=demand)).calendar
    assert (calendar.start, calendar.period) == (dt.date(2027, 1, 8), "workday")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_european_export(tmp_path, encoding):
    tables = {
        "items": "ITEM;Holding Cost;On hand\r\n00123;0,5;1.200\r\nNA;2;\r\nÉcrou;1;\r\n",
        "suppliers": "Vendor;Lead time;Overtaking\r\nMüller;2;FALSE\r\n",
        "demand": "item;1;2\r\n00123;1.500;2\r\nna;1;2\r\nÉcrou;1;1\r\n",
    }
    scenario = simlot.load(folder(tmp_path, encoding, **tables))
    assert list(scenario.items) == ["00123", "NA", "Écrou"]
    assert scenario.items["00123"].demand == (1500, 2)
    assert scenario.items["00123"].opening_stock == 1200
    assert not scenario.suppliers["Müller"].overtaking


def test_names_and_notes_say_nothing_of_the_decimal_mark(tmp_path):
    items = 'item,holding_cost,size\nbolt,1.234,"1,5"\nnut,1,large\n'
    scenario = simlot.load(folder(tmp_path, items=items, settings='setting,value\nname,"1,5"\n'))
    assert scenario.items["bolt"].holding_cost == 1.234


def test_another_code_page_is_asked_for(tmp_path):
    name = "Щиты"
    source = folder(tmp_path / "s", "cp1251", suppliers=f"supplier,lead_time\n{name},2\n")
    with pytest.raises(InputError, match=r"suppliers\.csv: line 2.*--encoding"):
        simlot.load(source)
    copy = simlot.convert(source, tmp_path / "s.toml", encoding="cp1251")
    assert list(simlot.load(copy).suppliers) == [name]


def test_lists_by_period_fall_back_on_the_usual_value(tmp_path):
    tables = {
        "by_period": "item,field,period,value\nbolt,Holding cost,2,9\n",
        "lead_times": "supplier,period,lead_time,probability\nacme,3,1,50%\nacme,3,4,50%\n",
    }
    scenario = simlot.load(folder(tmp_path, **tables))
    assert scenario.items["bolt"].holding_cost == (1, 9, 1)
    two = Law.certain(2)
    assert scenario.suppliers["acme"].lead_time == (two, two, Law((1, 4), (0.5, 0.5)))


def test_an_item_s_own_law_leaves_the_other_items_on_sale(tmp_path):
    scenario = simlot.load(folder(tmp_path, lead_times="supplier,item,lead_time\nacme,nut,5\n"))
    assert [scenario.law("acme", item, 1).mean for item in ("bolt", "nut")] == [2, 5]


def test_what_is_not_used_is_named(tmp_path, caplog):
    tables = {
        "items": "item,holding_cost,colour\nbolt,1,red\nnut,2,blue\n",
        "suppliers": "supplier,lead_time\nacme,2\nTotal,1\n",
        "offers": "supplier,item\nacme,bolt\n",
        "lead_times": "supplier,lead_time\nformer,3\n",
        "budget": "a,b\n",
    }
    assert list(simlot.load(folder(tmp_path, **tables)).suppliers) == ["acme", "Total"]
    for name in ("'colour'", "'budget.csv'", "'former'", "free from ['Total']"):
        assert name in caplog.text


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demand": None}, "there is no demand table"),
        ({"offer": "supplier,item\n"}, "did you mean 'offers'"),
        ({"items": "item,holding_cots\nbolt,1\n"}, "did you mean 'holding_cost'"),
        ({"items": "item,holding_cost,penalty\nbolt,1,9\n"}, "unknown column 'penalty'"),
        ({"items": "item,holding_cost,sku\nbolt,1,9\n"}, "both give item"),
        (
            {"items": "item,holding_cost\nbolt,1,200\n"},
            "row 2, column C: '200' is under no heading",
        ),
        ({"items": "item,holding_cost\nbolt,1\nbolt,2\n"}, "row 3: 'bolt' has a row already"),
        ({"items": 'item,holding_cost\n"bolt,1\nnut,2\n'}, "row 2: a quotation mark"),
        ({"items": "item,holding_cost\nbolt,-1\nnut,1\n"}, "column 'holding_cost': -1 is neg"),
        ({"demand": "item,1\nbolt,x\n"}, "demand.csv: row 2, column '1': 'x' is not a number"),
        ({"demand": "item,1\nbolts,1\n"}, "did you mean 'bolt'"),
        ({"demand": "item,1,1\nbolt,1,2\n"}, "period 1 has a value already"),
        ({"demand": "item,0,1\nbolt,1,2\n"}, "set first_period"),
        ({"demand": "item,W51,W52,W1,W2\nbolt,1,2,3,4\n"}, "period 1 follows period 52"),
        ({"demand": "item,week,qty\nbolt,53,1\nnut,53,1\nbolt,1,2\n"}, "number on from 54"),
        ({"demand": "month,bolt,nut\n11,1,1\n12,1,1\n1,1,1\n"}, "period 1 follows period 12"),
        ({"suppliers": "supplier,Lead time (days)\nacme,30\n"}, "counts the scenario's periods"),
        ({"demand": "item,Jan,Feb\nbolt,1,2\n"}, "there are no periods"),
        ({"demand": "item,01/02/2027,01/03/2027\nbolt,1,2\n"}, "--date-order"),
        ({"demand": "item,2027-01-04,2027-01-09\nbolt,1,2\n"}, "not evenly spaced"),
        ({"settings": "setting,value\nfirst period,1.5\n"}, "not a whole number"),
        ({"settings": "setting,value\ncalender_start,1\n"}, "did you mean 'calendar_start'"),
        ({"settings": "setting,value\ncalendar_period,day\n"}, "calendar_start: is missing"),
        ({"by_period": "supplier,field,1\nacme,capacity,5\n"}, "no capacity for period 2"),
        ({"by_period": "item,field,1\nbolt,price,5\n"}, "not a field of items"),
        ({"by_period": "item,field,4\nbolt,holding_cost,5\n"}, "after the last period"),
        ({"lead_times": "supplier,lead_time\nacme,1\n"}, "keep one of the two"),
        (
            {"suppliers": "supplier\nacme\n", "lead_times": "supplier,lead_time\nacne,1\n"},
            "did you mean 'acme'",
        ),
        ({"settings": WEEKLY, "lead_times": "supplier,lead_time,unit\nx,1,day\n"}, "--period week"),
    ],
)
def test_faults_name_their_place(tmp_path, tables, message):
    with pytest.raises(InputError) as caught:
        simlot.load(folder(tmp_path, **tables))
    assert str(caught.value).startswith(str(tmp_path))
    assert message in str(caught.value)


def sheets():
    return {
        "Items": [[], [None, "Item", "Holding cost"], [None, "0042", 1]],
        "Suppliers": [["supplier", "lead_time"], ["acme", "{ 1 = 0.5, 2 = 0.5 }"]],
        "Demand": [[], ["item", dt.date(2027, 1, 1), dt.datetime(2027, 2, 1)], [42, 7, "8"]],
        "Sheet1": [],
    }


def test_a_workbook_from_elsewhere(tmp_path):
    scenario = simlot.load(workbook(tmp_path / "s.XLSX", **sheets()))
    assert scenario.items["0042"].demand == (7, 8)
    assert scenario.calendar.period == "month"
    assert scenario.suppliers["acme"].lead_time.mean == 1.5


def test_other_programs_locks_and_drafts_are_passed_over(tmp_path, caplog):
    others = dict.fromkeys(("~$items", ".~lock.demand", "#offers"), "unreadable")
    assert list(simlot.load(folder(tmp_path, **others)).items) == ["bolt", "nut"]
    assert not caplog.text
