"""Which sheet and which columns of an export hold the supplier, the dates and the rest."""

from collections.abc import Collection, Sequence

from simlot.files.erp.history.options import Options
from simlot.files.tables.cells.names import Names, heading_key, name_of
from simlot.files.tables.table import Sheet, Table, find_table
from simlot.model.errors import InputError, gathering, shown, suggest


def _dated(words: str) -> str:
    forms = ("{}date", "date{}", "dateof{}", "{}on", "{}at", "{}dt")
    return " ".join(form.format(word) for word in words.split() for form in forms)


# For each role, the usual headings from the surest to the least sure. They are whole headings,
# so that Expected Receipt Date is no receipt. Nor is Delivery Date: in SAP it is the planned one.
_USUAL = {
    "supplier": (
        "supplier vendor lieferant fournisseur proveedor leverancier fornitore",
        "suppliername vendorname nameofsupplier nameofvendor buyfromvendorname "
        "suppliersupplyingplant vendorsupplyingplant",
        "supplierno suppliernumber suppliercode supplierid vendorno vendornumber vendorcode "
        "vendorid vendoraccount buyfromvendorno lifnr",
    ),
    "ordered": (
        _dated("order ordered po purchaseorder purchase orderplaced placed posent posenttovendor")
        + " bestelldatum datedecommande datecommande fechadepedido besteldatum",
        _dated("confirmation orderconfirmation release released poissue poissued issued approve"),
        _dated("document pocreation pocreated") + " ordered bedat",
    ),
    "received": (
        _dated("actualreceipt actualdelivery actualarrival actualreceived")
        + " actualreceipt actualdelivery actualarrival",
        _dated("receipt received goodsreceipt goodsreceived gr grn delivered deliveredtoclient")
        + " grpostingdate wareneingang wareneingangsdatum datederéception datederecepción "
        "fechaderecepción ontvangstdatum",
        _dated("arrival arrived effective receiving") + " received delivered arrived arrival",
    ),
    "item": (
        "item sku material product part article artikel",
        "itemno itemnumber itemcode itemid materialnumber materialno partno partnumber "
        "productcode productid matnr stockcode internalreference artikelnummer artikelnr "
        "articlenumber articleno référence codearticle artículo articolo",
        "itemname productname itemdescription",
        "no code reference",
    ),
}
# A history can do without these.
_OPTIONAL = {
    "order_number": (
        "ponumber pono ponum poid purchaseordernumber purchaseorderno purchaseorderid purchid "
        "purchasingdocument purchdoc ebeln einkaufsbeleg bestellnummer bestellnr",
        "ordernumber orderno ordernum orderid orderreference orderref po purchaseorder "
        "bestellung commande numérodecommande pedido",
        "order documentno documentnumber",
    ),
    "quantity": (
        "orderquantity orderqty orderedquantity orderedqty quantityordered qtyordered "
        "poquantity poqty bestellmenge",
        "quantity qty lineitemquantity linequantity lineqty units menge quantité qté cantidad "
        "aantal quantità",
    ),
    "status": (
        "linestatus polinestatus orderlinestatus",
        "status state orderstatus postatus statut estado stato",
        "deliverystatus receiptstatus cancelled canceled deleted deletionindicator",
    ),
    "promised": (
        _dated(
            "promised promise promiseddelivery promisedreceipt confirmeddelivery confirmedreceipt"
        )
        + " promised confirmeddate bestätigterliefertermin",
        _dated("expected expecteddelivery expectedreceipt expectedarrival")
        + " expected expectedarrival expecteddelivery eta",
        _dated("scheduled scheduleddelivery planned planneddelivery plannedreceipt"),
        "deliverydate duedate liefertermin lieferdatum eindt datedelivraison fechadeentrega",
    ),
    "price": (
        "unitprice priceperunit priceeach netprice purchaseprice directunitcost netpr "
        "einzelpreis nettopreis prixunitaire preciounitario",
        "price unitcost costprice preis prix precio prijs prezzo",
    ),
    "open_quantity": (
        "openquantity openqty quantityopen qtyopen outstandingquantity outstandingqty "
        "remainingquantity remainingqty stilltobedeliveredqty offenemenge restmenge",
    ),
    "received_quantity": (
        "receivedquantity receivedqty quantityreceived qtyreceived deliveredquantity deliveredqty "
        "quantitydelivered qtydelivered geliefertemenge",
    ),
    "currency": ("currency currencycode curr cur ccy crcy währung devise moneda",),
    "description": (
        "description itemdescription productdescription materialdescription partdescription "
        "shorttext bezeichnung kurztext désignation descripción omschrijving descrizione",
        "itemname productname",
    ),
}
_MEANINGS = {
    "supplier": "the supplier",
    "ordered": "the date of the order",
    "received": "the date of the actual receipt (not a scheduled or expected one)",
    "item": "the item",
}
_ALL_USUAL = {key for tiers in _USUAL.values() for tier in tiers for key in tier.split()}
ROLES = (
    "supplier",
    "ordered",
    "received",
    "item",
    "order_number",
    "quantity",
    "status",
    "promised",
)


def usual_headings(role: str) -> list[list[str]]:
    """As `heading_key` writes them, from the surest to the least sure."""
    return [tier.split() for tier in (_USUAL | _OPTIONAL)[role]]


def choose_table(sheets: Sequence[Sheet], options: Options) -> Table:
    wanted = _ALL_USUAL | {heading_key(name) for role in ROLES if (name := getattr(options, role))}
    names = [sheet.name for sheet in sheets if sheet.name]
    if options.sheet is not None:
        if (name := Names(names).find(options.sheet)) is None:
            raise InputError(
                f"there is no sheet {options.sheet!r}; {suggest(options.sheet, names)}"
            )
        sheets = [sheet for sheet in sheets if sheet.name == name]
    table = find_table(sheets, wanted)
    others = [sheet for sheet in sheets if sheet.name != table.sheet.name and any(sheet.rows())]
    if others and (rival := find_table(others, wanted)).known >= min(max(table.known, 1), 3):
        raise InputError(
            f"the sheets {table.sheet.name!r} and {rival.sheet.name!r} could both be the "
            "history; name one with --sheet"
        )
    return table


def is_history(sheet: Sheet) -> bool:
    """By its headings alone. A buyer may note receipts beside a plan's orders, too."""
    keys = set(map(heading_key, find_table([sheet], _ALL_USUAL).headings))
    found = (keys.intersection(" ".join(_USUAL[role]).split()) for role in ROLES[:3])
    return all(found) and heading_key("planned_lead_time") not in keys


def choose_columns(
    table: Table, options: Options, also: Collection[str]
) -> tuple[dict[str, int], list[str]]:
    """The position of each role's column, and a warning for each optional one that is in doubt."""
    headings = [name_of(cell) for cell in table.headings]
    needed = ROLES[: 4 if options.by_item else 3]
    columns = {}
    with gathering() as faults:
        for role in ROLES:
            with faults.noting():
                if (given := getattr(options, role)) is not None:
                    columns[role] = _named(headings, role, given)
                elif role in needed:
                    columns[role] = _usual(headings, role)
    if columns["ordered"] == columns["received"]:
        raise InputError(
            f"{headings[columns['ordered']]!r} cannot date both the order and the receipt; "
            "name two columns with --ordered and --received"
        )
    doubts = []
    for role in (*also, "quantity", "status", "promised"):
        found = (
            [] if role in columns else candidates(headings, usual_headings(role), columns.values())
        )
        if len(found) == 1 or (found and role == "description"):
            columns[role] = found[0]
        elif found:
            choices = " or ".join(shown(headings[position]) for position in found)
            fix = f"name it with {_flag(role)}" if role in ROLES else "rename the other"
            doubts.append(f"the {role} could be in {choices}, so neither is used; {fix}")
    return columns, doubts


def _flag(role: str) -> str:
    return f"--{role.replace('_', '-')}"


def candidates(
    headings: list[str], usual: list[list[str]], taken: Collection[int] = ()
) -> list[int]:
    """The columns with the surest of the usual headings."""
    keys = {p: heading_key(heading) for p, heading in enumerate(headings) if p not in taken}
    tiers = ([p for p, key in keys.items() if key in tier] for tier in usual)
    return next(filter(None, tiers), [])


def _named(headings: list[str], role: str, given: str) -> int:
    flag = _flag(role)
    found = [p for p, heading in enumerate(headings) if heading == given]
    found = found or [p for p, h in enumerate(headings) if heading_key(h) == heading_key(given)]
    if not found:
        raise InputError(f"{flag}: there is no column {shown(given)}; {suggest(given, headings)}")
    if len(found) > 1:
        raise InputError(f"{flag}: {len(found)} columns are headed {shown(given)}; rename one")
    return found[0]


def _usual(headings: list[str], role: str) -> int:
    if len(found := candidates(headings, usual_headings(role))) == 1:
        return found[0]
    choices = [headings[position] for position in found] or list(filter(None, headings))
    listed = ", ".join(map(shown, choices[:40]))
    if not found and not headings[0]:
        listed += ", or give it a heading if it has none"
    raise InputError(
        f"not sure which column holds {_MEANINGS[role]}; name it with --{role}, from {listed}"
    )
