"""The page as one file: its parts, with their style, script and data inline."""

import json
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from simlot.buying.findings import Findings
from simlot.model.version import __version__
from simlot.report.page.analyst import analyst_part
from simlot.report.page.buyer import buyer_part
from simlot.report.page.data import page_data
from simlot.report.page.outlook import Outlook
from simlot.report.week import cell_text
from simlot.report.words import amount, counted, never_replanned, period_name, summarise

if TYPE_CHECKING:
    import pandas as pd

_LOADER = PackageLoader("simlot.report")
_SCRIPTS = ("common.js", "table.js", "chart.js", "demand.js", "item.js", "main.js")


def render(
    findings: Findings, orders: "pd.DataFrame", comparison: "pd.DataFrame", warnings: list[str]
) -> str:
    scenario, outlook = findings.scenario, Outlook(findings)
    decimals = 0 if findings.result.cost >= 1000 else 2
    template = _environment().get_template("report.html")
    return template.render(
        version=__version__,
        run=findings,
        scenario=scenario,
        result=findings.result,
        unit=period_name(scenario),
        summary=summarise(findings),
        never_replanned=never_replanned(findings),
        cost=_blank_or(f"{{:z,.{decimals}f}}".format),
        row_of=outlook.rows,
        **buyer_part(findings, outlook, warnings),
        **analyst_part(findings, comparison),
        data=_embedded(page_data(findings, outlook, orders)),
        style=_source("report.css"),
        script=Markup("\n").join(map(_source, _SCRIPTS)),
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=_LOADER,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"counted": counted, "cell_text": cell_text}
    environment.filters["amount"] = _blank_or(amount)
    environment.filters["percent"] = _blank_or("{:.1%}".format)
    environment.filters["money"] = _blank_or("{:z,.2f}".format)
    environment.filters["quantity"] = _blank_or("{:,.10g}".format)
    return environment


def _source(name: str) -> Markup:
    return Markup(_LOADER.get_source(_environment(), name)[0])


def _embedded(data: dict[str, Any]) -> Markup:
    """With no `<` in it, no name can end the script element that holds it."""
    return Markup(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"))


def _blank_or(show: Callable[[Any], str]) -> Callable[[Any], str]:
    return lambda value: "" if value is None else show(value)
