"""Items that replace others, by the exports or as the user typed."""

from copy import deepcopy

from simlot.estimation.demand.history import last_successors
from simlot.files.erp.facts import Facts
from simlot.files.scenarios.importing.merge import Merge


def successors_of(merge: Merge, facts: Facts) -> dict[str, str]:
    """From each old item that bears on the plan to the last of its successors."""
    items = merge.document["items"]
    direct = {name: item["replaced_by"] for name, item in items.items() if "replaced_by" in item}
    for old, new in facts.successors.items():
        place = ("items", old, "replaced_by")
        if merge.was_typed(place) or (old in items and merge.was_removed(*place)):
            continue
        if new is None:
            direct.pop(old, None)
        else:
            direct[old] = new

    planned = set(items)
    planned.update(facts.forecast.quantities if facts.forecast else ())
    planned.update(facts.sales.history.items if facts.sales else ())
    bought = facts.purchasing.lines if facts.purchasing else {}

    def bears_on_plan(old: str, new: str) -> bool:
        """A list of items may hold thousands of old ones that are long gone."""
        has_stock = bool(facts.stock and old in facts.stock and facts.stock[old].usable)
        has_only_source = old in bought and new not in bought
        return old in planned or (new in planned and (has_stock or has_only_source))

    return {
        old: new
        for old, new in last_successors(direct).items()
        if bears_on_plan(old, new) and not merge.was_removed("items", new)
    }


def put_successors(merge: Merge, facts: Facts, successors: dict[str, str]) -> None:
    for item in merge.document["items"].keys() & facts.successors.keys():
        merge.put(("items", item, "replaced_by"), facts.successors[item] and successors.get(item))


def inherit_offers(merge: Merge, old: str, new: str) -> bool:
    """Offer the new item wherever the old one is, on the same terms. Say whether it is anywhere."""
    is_offered = False
    for name, supplier in merge.document["suppliers"].items():
        place = ("suppliers", name, "offers", new)
        if old in supplier.get("offers", ()) and not merge.was_removed(*place):
            for document in (merge.document, merge.written):
                offers = document.setdefault("suppliers", {}).setdefault(name, {})
                offers.setdefault("offers", {})[new] = deepcopy(supplier["offers"][old])
            is_offered = True
    return is_offered
