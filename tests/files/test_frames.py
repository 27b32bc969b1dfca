"""Frames give the scenario, the laws and the errors that the same tables give in a file."""

import copy
import datetime as dt
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simlot
from simlot import InputError

pytestmark = pytest.mark.filterwarnings("ignore:The default engine")

FORMAT1 = Path(__file__).with_name("format1")
WEEKS = pd.date_range("2027-01-04", periods=3, freq="7D")
UNITS = {"valve": [120, 0, 80], "pump": [5, 6, 7]}
LONG = pd.DataFrame(UNITS, WEEKS).rename_axis(index="period", columns="item").stack()
LONG = LONG.rename("demand").reset_index()
WIDE = pd.DataFrame(UNITS, WEEKS).T
ITEMS = pd.DataFrame({"item": [*UNITS], "holding_cost": [0.1, 2], "backlog_cost": [9, None]})
EXPECTED = {
    "calendar": {"start": "2027-01-04", "period": "week"},
    "items": {
        "valve": {"demand": UNITS["valve"], "holding_cost": 0.1, "backlog_cost": 9},
        "pump": {"demand": UNITS["pump"], "holding_cost": 2},
    },
    "suppliers": {"acme": {"lead_time": 2}},
}


def tables(**changed):
    suppliers = pd.DataFrame({"supplier": ["acme"], "lead_time": 2})
    return {"items": ITEMS, "demand": LONG, "suppliers": suppliers} | changed


@pytest.mark.parametrize("name", ["confirmed", "direct", "network", "shipments", "terms"])
@pytest.mark.parametrize("layout", [{}, {"header": None}, {"index_col": 0}], ids=str)
def test_a_workbook_s_frames_are_the_workbook(name, layout, monkeypatch):
    monkeypatch.chdir(FORMAT1)
    frames = pd.read_excel(f"{name}.xlsx", None, dtype=object, keep_default_na=False, **layout)
    assert simlot.load(frames) == simlot.load(f"{name}.xlsx")


@pytest.mark.parametrize("name", ["workshop", "warehouse", "basnet-leung", "moqri"])
@pytest.mark.parametrize("types", [{}, {"dtype_backend": "numpy_nullable"}], ids=str)
def test_pandas_may_choose_the_types(name, types, scenarios, tmp_path):
    book = simlot.convert(scenarios / f"{name}.toml", tmp_path / "book.xlsx")
    assert simlot.load(pd.read_excel(book, sheet_name=None, **types)) == simlot.load(book)


DEMANDS = {
    "wide": WIDE,
    "wide, named": WIDE.rename_axis("SKU"),
    "wide, by Period": WIDE.set_axis(WEEKS.to_period("W"), axis=1),
    "a column for each item": WIDE.T,
    "a PeriodIndex": WIDE.T.to_period("W"),
    "a time zone": WIDE.T.tz_localize("Asia/Tokyo"),
    "pivoted": LONG.pivot_table(index="item", columns="period", values=["demand"]),
    "a series": LONG.groupby(["item", "period"])["demand"].sum(),
    "filtered": LONG[LONG["demand"] > 0],
    "an index that repeats a column": LONG.set_index("item", drop=False),
    "and has no name": LONG.set_index("item", drop=False).rename_axis(None),
    "dates with no name": LONG.set_index("period").rename_axis(None),
    "categories": LONG.astype({"item": "category", "period": "category", "demand": "UInt8"}),
    "times of day": LONG.assign(period=LONG["period"] + pd.Timedelta(hours=23)),
    "blanks": WIDE.astype("Int64").replace(0, pd.NA),
    "a blank row": LONG.reindex([0, 1, 99, 2, 3, 4, 5]),
}
ITEM_TABLES = {
    "float32": ITEMS.astype({"holding_cost": "float32", "backlog_cost": "Float32"}),
    "nullable": ITEMS.convert_dtypes(),
    "objects": ITEMS.assign(holding_cost=np.array([Decimal("0.1"), np.int8(2)], object)),
    "NaT": ITEMS.assign(description=pd.NaT, opening_stock=pd.NA),
    "labels": ITEMS.set_index("item").rename_axis(None),
    "own columns": ITEMS.assign(**{"#tags": [{"a"}, [None]]}),
}


@pytest.mark.parametrize(
    ("table", "frame"),
    [pytest.param("demand", frame, id=name) for name, frame in DEMANDS.items()]
    + [pytest.param("items", frame, id=name) for name, frame in ITEM_TABLES.items()],
)
def test_any_layout_and_type_gives_one_scenario_and_is_left_alone(table, frame):
    before = copy.deepcopy(frame)
    assert simlot.load(tables(**{table: frame})) == simlot.load(EXPECTED)
    same = pd.testing.assert_frame_equal if frame.ndim == 2 else pd.testing.assert_series_equal
    same(frame, before)


def test_whole_numbers_in_an_index_can_be_periods_or_names():
    items = pd.DataFrame({"holding_cost": [1, 2]}, index=[4711, 815])
    demand = pd.DataFrame({4711: [1, 2], 815: [3, 4]}, index=[1, 2])
    loaded = simlot.load(tables(items=items, demand=demand))
    assert {name: e.demand for name, e in loaded.items.items()} == {"4711": (1, 2), "815": (3, 4)}


def test_a_month_is_spread_over_shorter_periods():
    demand = pd.DataFrame({"valve": [28], "pump": 56}, pd.PeriodIndex(["2027-02"], freq="M"))
    settings = {"calendar": {"start": pd.Period("2027-02"), "period": "week"}}
    loaded = simlot.load(tables(demand=demand, settings=settings))
    assert loaded.items["valve"].demand == pytest.approx([7] * 4)


@pytest.mark.parametrize("form", [dict, pd.Series, lambda e: pd.Series(e).to_frame("value")])
def test_settings_may_be_pairs(form):
    settings = {"today": WEEKS[0], "name": "Pumps", "fill_rate": np.float32(0.9), "currency": None}
    expected = EXPECTED | {"earliest_release": 1, "name": "Pumps", "fill_rate": 0.9}
    assert simlot.load(tables(settings=form(settings))) == simlot.load(expected)


def test_a_cell_may_hold_a_law_or_a_list():
    own = {
        "lead_time": {2: 0.6, 3: 0.4},
        "order_days": ["Mon", "Thu"],
        "closed": [[dt.date(2027, 2, 1), dt.date(2027, 2, 19)]],
        "overtaking": False,
    }
    expected = simlot.load(EXPECTED | {"suppliers": {"acme": own}})
    assert simlot.load(tables(suppliers=pd.DataFrame([own], ["acme"]))) == expected
    own["lead_time"] = expected.suppliers["acme"].lead_time
    assert simlot.load(tables(suppliers=pd.DataFrame([own], ["acme"]))) == expected


def test_the_errors_are_those_of_the_files(tmp_path):
    given = tables(
        items=ITEMS.assign(holding_cost=[-1, "much"], opening_stok=3),
        suppliers=pd.DataFrame({"supplier": ["acme", None], "order_cost": [np.inf, 1]}),
        ofers=ITEMS,
    )
    for name, frame in given.items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    faults = []
    for source in (given, tmp_path):
        with pytest.raises(InputError) as error:
            simlot.load(source)
        faults.append(sorted(str(error.value).replace(".csv", "").splitlines()[1:]))
    assert faults[0] == faults[1] and len(faults[0]) == 6


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (ITEMS, "one frame is not a scenario"),
        (tables(demand=None), "there is no demand table"),
        (tables(demand=pd.DataFrame()), "there is no demand table"),
        (tables(suppliers={"acme": {}}), "suppliers: got dict"),
        (tables(earliest_release=1), "earliest_release: is a setting"),
        (tables(settings={"todya": 1}), "unknown setting 'todya'"),
        (tables(Items=ITEMS), "items and Items are both items"),
        (tables(demand=pd.concat({"plan": WIDE, "actual": WIDE}, axis=1)), "several levels"),
        (tables(demand=WIDE.T.to_period("Q")), "'2027Q1' is neither a period nor a date"),
        (
            tables(suppliers=pd.DataFrame({"supplier": ["a"], "lead_time": pd.Timedelta(days=7)})),
            "row 2, column 'lead_time': '7 days.* is not a number",
        ),
    ],
)
def test_what_does_not_fit_is_named(given, message):
    with pytest.raises(InputError, match=message):
        simlot.load(given)


def test_titles_above_the_headings_are_passed_over(tmp_path):
    with pd.ExcelWriter(book := tmp_path / "book.xlsx", engine="xlsxwriter") as writer:
        for name, frame in tables(demand=WIDE).items():
            frame.to_excel(writer, sheet_name=name, startrow=2, index=name == "demand")
            writer.sheets[name].write(0, 0, "Pumps")
        pd.DataFrame().to_excel(writer, sheet_name="offers")
    assert simlot.load(pd.read_excel(book, sheet_name=None)) == simlot.load(EXPECTED)


def test_any_function_takes_frames():
    assert simlot.lotsize(tables(), jobs=1).orders == simlot.lotsize(EXPECTED, jobs=1).orders


HISTORIES = {
    "text": lambda frame, dates: frame,
    "nullable": lambda frame, dates: frame.assign(**dates).convert_dtypes(),
    "timestamps": lambda frame, dates: frame.assign(**dates),
    "periods": lambda frame, dates: frame.assign(**dates.apply(lambda e: e.dt.to_period("D"))),
    "dates": lambda frame, dates: frame.assign(**dates.apply(lambda e: e.dt.date)),
    "zones": lambda frame, dates: frame.assign(**dates.apply(lambda e: e.dt.tz_localize("Japan"))),
    "categories": lambda frame, dates: frame.assign(**dates).astype("category"),
    "indexed": lambda frame, dates: frame.assign(**dates).set_index([*dates]),
    "half indexed": lambda frame, dates: frame.set_index(dates.columns[0], append=True),
    "twice": lambda frame, dates: frame.set_index([*dates]).assign(
        **{dates.columns[0]: [*dates.iloc[:, 0]]}
    ),
    "a blank row": lambda frame, dates: frame.reindex([*frame.index, -1]),
}


@pytest.mark.parametrize("change", HISTORIES.values(), ids=HISTORIES)
def test_a_history_s_frame_gives_the_laws_of_its_file(change, scenarios):
    path = scenarios / "exports" / "week1" / "history.csv"
    expected = simlot.fit(path, as_of="2027-01-04", by_item=True)
    text = pd.read_csv(path, dtype={"Item": str})
    dates = text[[expected.columns[role] for role in ("ordered", "received")]]
    dates = dates.apply(pd.to_datetime, dayfirst=True)
    before = (frame := change(text, dates)).copy()
    fitted = simlot.fit(frame, as_of="2027-01-04", by_item=True)
    assert fitted.to_dict()["suppliers"] == expected.to_dict()["suppliers"]
    assert (fitted.rows, fitted.skipped) == (expected.rows, expected.skipped)
    pd.testing.assert_frame_equal(frame, before)
