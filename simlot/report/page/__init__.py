"""The HTML report: the buyer's part, then the analyst's."""

from simlot.report.page.document import render

__all__ = ["render"]
