"""How to read a history: the same options for `fit` and for a scenario that names the file."""

from typing import Literal

from pydantic import ValidationError

from simlot.files.tables.spelling import Dialect
from simlot.model.calendar import Date
from simlot.model.fields import Flag, Name, Record, explained


class Options(Record):
    """The first five name columns; those left out are found by their usual headings."""

    supplier: Name | None = None
    ordered: Name | None = None
    received: Name | None = None
    item: Name | None = None
    order_number: Name | None = None
    by_item: Flag = False
    period: Literal["day", "workday", "week", "month"] = "week"
    as_of: Date | None = None
    smooth: Flag = True
    sheet: Name | None = None
    encoding: Name | None = None
    date_order: Name | None = None

    @classmethod
    def checked(cls, given: object) -> "Options":
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            raise explained(error) from None

    @property
    def dialect(self) -> Dialect:
        return Dialect(self.encoding, date_order=self.date_order)
