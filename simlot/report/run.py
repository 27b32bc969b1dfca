"""A finished run: its findings as frames, plots, a page and files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simlot.buying.findings import Findings
from simlot.costing.cautions import listed
from simlot.files.disk.inputs import guarded, note_inputs
from simlot.files.disk.source import Location, as_path
from simlot.files.guard.edits import DIGESTS
from simlot.files.guard.write import (
    Rows,
    check_output,
    check_writable,
    csv_bytes,
    frame_rows,
    json_bytes,
    text_bytes,
    workbook_bytes,
)
from simlot.files.results.folder import UNFINISHED, write_run_folder
from simlot.files.results.orders import orders_frame, plan_sheets
from simlot.model.errors import InputError, shown, suggest
from simlot.model.plan import Result
from simlot.report.records import records
from simlot.report.views.points import Point
from simlot.report.views.result import Result as ViewedResult
from simlot.report.views.run import run_view
from simlot.report.views.sensitivity import Sensitivity
from simlot.report.views.simulation import Simulation
from simlot.report.week import Section, first_screen, overdue, remarks, used_columns
from simlot.report.words import Summary, summarise
from simlot.studies.whole import PLAN

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FILES = ("plan.json", "orders.csv", "erp.csv", "report.html", "orders.xlsx")


@dataclass(frozen=True, repr=False)
class Run(Findings):
    """All that `run` found, with methods that put it into words, plots and files.

    Attributes
    ----------
    result : Result
        The plan, with its cost.
    orders, comparison, erp, suppliers : DataFrame
        The orders, the usual rules' costs, the ERP settings and the cost of unreliability.
    actions, shortages, changes : list
        For a live plan: what to order and to ask of suppliers, what will run out, what changed.
    overdue, later_shortages : list
        The open orders to chase, and the shortages that orders not yet placed could prevent.
    unplanned, not_stocked : list
        The items that could not be planned, and those that are replaced or bought only to order.
    simulation, confirmation, sensitivity
        The fast engine's replay beside the rules, SimPy's replay, and the sensitivity study.
    """

    seconds: float
    # The files that the run read, which `write` must not replace.
    inputs: frozenset[Path] = frozenset()

    @classmethod
    def of(cls, findings: Findings, seconds: float, inputs: frozenset[Path]) -> "Run":
        """The findings, whose parts can each be shown and plotted too."""
        scenario, study = findings.scenario, findings.sensitivity
        parts: dict[str, Any] = {
            "result": ViewedResult.of(findings.result, scenario),
            "rules": {name: ViewedResult.of(e, scenario) for name, e in findings.rules.items()},
            "simulation": Simulation.of(findings.simulation, scenario),
            "confirmation": Simulation.of(findings.confirmation, scenario),
            "sensitivity": study and Sensitivity.of(study, scenario),
        }
        return cls(**vars(findings) | parts, seconds=seconds, inputs=inputs)

    def _repr_html_(self) -> str:
        return run_view(self, self.warnings)

    def __repr__(self) -> str:
        cards = self.summary()
        lines = [f"{card.headline}. {card.detail}" for card in cards[:4]]
        if self.overdue:
            names = dict.fromkeys(line.number or line.item for line in self.overdue)
            lines.append(f"Overdue, to chase: {listed(list(names))}.")
        if self.unplanned:
            lines.append(f"Not planned: {listed([remark.item for remark in self.unplanned])}.")
        return "\n".join([*lines, cards.check])

    def summary(self) -> Summary:
        """What to do, what it saves, what service to expect and the largest risk, in words."""
        return summarise(self)

    @property
    def warnings(self) -> list[str]:
        later = self.sensitivity.warnings if self.sensitivity else ()
        return [*self.result.warnings, *later]

    @property
    def orders(self) -> "pd.DataFrame":
        return orders_frame(self.scenario, self.result)

    @property
    def comparison(self) -> "pd.DataFrame":
        """The plan and each usual rule, with what the rule costs above the plan."""
        import pandas as pd

        rows = [
            {"plan": name, "cost": each.cost, "extra_cost": each.cost - self.result.cost}
            | {"fill_rate": each.fill_rate, **dict(each.costs)}
            for name, each in {PLAN: self.result, **self.rules}.items()
        ]
        return pd.DataFrame(rows)

    def plot(
        self, name: str = "stock", item: str | None = None, site: str | None = None
    ) -> "Figure":
        """One of the run's plots, as a Matplotlib figure.

        Parameters
        ----------
        name
            `timeline`, `stock`, `costs`, `safety_stock`, `sensitivity` or `convergence`.
        item, site
            For the plots of one item: by default the costliest, at the warehouse.
        """
        from simlot.report.plots.run import PLOTS

        item = next(iter(self.items)) if item is None else item
        sites = [name for name, each in self.scenario.retailers.items() if item in each.items]
        for what, value, choices in (
            ("plot", name, PLOTS),
            ("item", item, self.items),
            ("site", site, sites),
        ):
            if value is not None and value not in choices:
                raise InputError(f"{what}: unknown {shown(value)}; {suggest(value, choices)}")
        return PLOTS[name](self, Point(site, item))

    def html(self) -> str:
        """The report: one page that needs no other file."""
        from simlot.report.page import render

        return render(self, self.orders, self.comparison, self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The plan's result, so that it is a plan file too, with the rest of the findings."""
        findings = {
            "comparison": records(self.comparison),
            "savings": self.savings,
            "simulation": {
                "runs": self.simulation.runs,
                "plans": [e.figures() for e in self.simulation.plans],
            },
            "confirmation": {
                "runs": self.confirmation.runs,
                **self.confirmation.plans[0].figures(),
            },
            "sensitivity": self.sensitivity
            and self.sensitivity.to_dict() | {"items": self.studied},
            "suppliers": records(self.suppliers),
            "erp": records(self.erp),
        }
        result = self._plan_file(findings).to_dict()
        return result | {"seconds": self.seconds, "warnings": self.warnings}

    def _plan_file(self, findings: dict[str, Any] | None = None) -> Result:
        """The result, with what the buyer is to do, and any other findings.

        A live plan's quantities include its safety stock, so the one to keep is that of erp.csv.
        """
        lists: dict[str, Sequence[Any]] = {
            "actions": self.actions,
            "shortages": self.shortages,
            "changes": self.changes or [],
        }
        details = {key: [each._asdict() for each in own] for key, own in lists.items()}
        details |= findings or {}
        details["unplanned"] = [remark._asdict() for remark in self.unplanned]
        details["not_stocked"] = [remark._asdict() for remark in self.not_stocked]
        details["overdue"] = [line._asdict() for line in self.overdue]
        details["later_shortages"] = [shortage._asdict() for shortage in self.later_shortages]
        update: dict[str, Any] = {"details": self.result.details | details}
        if self.scenario.plans_from_today:
            update["safety_stock"] = self.erp_result.safety_stock
        return self.result.model_copy(update=update)

    @guarded()
    def write(self, folder: Location) -> None:
        """plan.json, orders.csv, erp.csv, orders.xlsx and report.html: all of them, or none.

        A file that was edited since a run wrote it is kept, as in orders.edited.csv.
        """
        note_inputs(self.inputs)
        check_run_folder(folder := as_path(folder))
        files = {
            "plan.json": json_bytes(self._plan_file().to_dict()),
            "orders.csv": csv_bytes(frame_rows(self.orders)),
            "erp.csv": csv_bytes(frame_rows(self.erp)),
            "report.html": text_bytes(self.html()),
            "orders.xlsx": workbook_bytes(self._sheets()),
        }
        write_run_folder(folder, files)

    def _sheets(self) -> dict[str, Rows]:
        """Those of orders.xlsx. A new one goes last, so that the others keep their places."""
        is_live = self.scenario.plans_from_today
        screen = first_screen(self) if is_live else []
        sheets = {section.name: _sheet(section) for section in screen if section.name != "overdue"}
        frames = plan_sheets(self.scenario, self._plan_file()) | {"erp": self.erp}
        sheets |= {name: frame_rows(frame) for name, frame in frames.items()}
        sheets |= {section.name: _sheet(section) for section in remarks(self)}
        if self.overdue:
            sheets["overdue"] = _sheet(overdue(self))
        if is_live:
            sheets["safety_stock"] = sheets.pop("safety_stock")
        return sheets


def _sheet(section: Section) -> Rows:
    import pandas as pd

    if not section.rows:
        return [[f"{section.title} {section.note}".strip()]]
    return frame_rows(pd.DataFrame(section.rows, columns=used_columns(section.rows), dtype=object))


def check_run_folder(folder: Path) -> None:
    check_writable(folder, folder=True)
    for name in (*FILES, DIGESTS, UNFINISHED):
        check_output(folder / name)
