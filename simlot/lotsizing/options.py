"""The settings that only some methods take."""

from dataclasses import dataclass, fields

from simlot.model.errors import InputError, MethodError, shown

_USED_BY = {
    "max_suppliers": ("echelon-heuristic",),
    "improve": ("h1", "h2", "echelon-heuristic"),
    "interval": ("partition",),
    "overlap": ("partition",),
    "gap": ("partition",),
    "bound": ("branch-and-bound", "partition"),
}


@dataclass(frozen=True)
class Options:
    """`max_suppliers` is Lin, Huh and Wan's k; `improve` runs a heuristic's improvement phase.

    The other four belong to Federgruen and Tzur's methods, which check their values.
    """

    max_suppliers: int | None = None
    improve: bool = True
    interval: int | None = None
    overlap: int | None = None
    gap: float | None = None
    bound: str | None = None

    def check(self, method: str) -> None:
        """Refuse a setting that the method would ignore."""
        for field in fields(self):
            users = _USED_BY[field.name]
            if getattr(self, field.name) != field.default and method not in users:
                raise MethodError(
                    f"{field.name}: method {method} does not use it; leave it out, or choose "
                    f"method {' or '.join(users)}"
                )
        most = self.max_suppliers
        if most is not None and (type(most) is not int or most < 1):
            raise InputError(f"max_suppliers: {shown(most)} does not fit; use 1, 2, 3 and so on")


DEFAULTS = Options()
