"""The one vocabulary of headings, for histories, other exports, scenarios' tables and plans.

Headings are written as `heading_key` gives them. They are whole headings, so that Expected Receipt
Date is no receipt. Nor is Delivery Date: in SAP it is the planned one.

A heading with a star is *exact*: in a scenario's table it always gives its field. Any other may
head a user's own column there, so it counts only in a table that cannot be read without it. Give a
new heading no star, or stored scenarios could change their meaning.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import Any

from simlot.files.tables.cells.names import heading_key


def _dated(words: str) -> str:
    forms = ("{}date", "date{}", "dateof{}", "{}on", "{}at", "{}dt")
    return " ".join(form.format(word) for word in words.split() for form in forms)


# For each meaning, its headings in tiers from the surest to the least sure.
_VOCABULARY: dict[str, tuple[str, ...]] = {
    "supplier": (
        "supplier vendor* lieferant fournisseur proveedor leverancier fornitore",
        "suppliername* vendorname* nameofsupplier nameofvendor buyfromvendorname "
        "suppliersupplyingplant vendorsupplyingplant",
        "supplierno suppliernumber suppliercode supplierid vendorno vendornumber vendorcode "
        "vendorid vendoraccount buyfromvendorno lifnr",
    ),
    "item": (
        "item sku* material* product* part* article* artikel",
        "itemno* itemnumber* itemcode* itemid materialnumber* materialno* partno* partnumber* "
        "productcode* productid matnr stockcode internalreference artikelnummer artikelnr "
        "articlenumber articleno référence codearticle artículo articolo",
        "itemname* productname itemdescription",
        "no code reference",
    ),
    "description": (
        "description itemdescription* productdescription materialdescription partdescription "
        "shorttext bezeichnung kurztext désignation descripción omschrijving descrizione",
        "itemname productname",
    ),
    "category": (
        "category itemcategory itemcategorycode productcategory kategorie catégorie categoría "
        "categoria categorie",
        "itemgroup productgroup materialgroup articlegroup productfamily itemfamily itemclass "
        "productline warengruppe artikelgruppe produktgruppe matkl famille familia productgroep",
        "family group department",
    ),
    "replaced_by": (
        "replacedby supersededby successor successoritem replacementitem "
        "followupmaterial nachfolger nachfolgeartikel nachfolgematerial ersetztdurch remplacépar "
        "reemplazadopor sustituidopor sostituitoda vervangendoor",
    ),
    "retailer": ("retailer* site*",),
    # An order's line.
    "order_number": (
        "ponumber* pono* ponum poid purchaseordernumber purchaseorderno purchaseorderid purchid "
        "purchasingdocument purchdoc ebeln einkaufsbeleg bestellnummer bestellnr",
        "ordernumber* orderno* ordernum orderid orderreference orderref po* purchaseorder* "
        "bestellung commande numérodecommande pedido",
        "order documentno documentnumber",
    ),
    "ordered": (
        _dated("order ordered po purchaseorder purchase orderplaced placed posent posenttovendor")
        + " orderdate* podate* bestelldatum datedecommande datecommande fechadepedido besteldatum",
        _dated("confirmation orderconfirmation release released poissue poissued issued approve"),
        _dated("document pocreation pocreated") + " ordered bedat",
        "release released*",
    ),
    "promised": (
        _dated(
            "promised promise promiseddelivery promisedreceipt confirmeddelivery confirmedreceipt"
        )
        + " promised* promiseddate* promiseddeliverydate* confirmeddate* confirmeddeliverydate* "
        "bestätigterliefertermin",
        _dated("expected expecteddelivery expectedreceipt expectedarrival")
        + " expected expecteddate* expecteddeliverydate* expectedreceiptdate* expectedarrival* "
        "expecteddelivery eta*",
        _dated("scheduled scheduleddelivery planned planneddelivery plannedreceipt"),
        "deliverydate duedate liefertermin lieferdatum eindt datedelivraison fechadeentrega",
        "confirmed*",
    ),
    "received": (
        _dated("actualreceipt actualdelivery actualarrival actualreceived")
        + " actualreceipt actualdelivery actualarrival",
        _dated("receipt received goodsreceipt goodsreceived gr grn delivered deliveredtoclient")
        + " grpostingdate wareneingang wareneingangsdatum datederéception datederecepción "
        "fechaderecepción ontvangstdatum",
        _dated("arrival arrived effective receiving") + " received delivered arrived arrival",
    ),
    "quantity": (
        "orderquantity orderqty orderedquantity orderedqty quantityordered qtyordered "
        "poquantity poqty bestellmenge",
        "quantity qty* lineitemquantity linequantity lineqty units menge quantité qté cantidad "
        "aantal quantità",
    ),
    "open_quantity": (
        "openquantity* openqty* quantityopen qtyopen outstandingquantity outstandingqty "
        "remainingquantity remainingqty stilltobedeliveredqty offenemenge restmenge",
    ),
    "received_quantity": (
        "receivedquantity receivedqty quantityreceived qtyreceived deliveredquantity deliveredqty "
        "quantitydelivered qtydelivered geliefertemenge",
    ),
    "status": (
        "linestatus polinestatus orderlinestatus",
        "status state orderstatus postatus statut estado stato",
        "deliverystatus receiptstatus cancelled canceled deleted deletionindicator",
    ),
    # Money. A `price` is what a supplier asks, and a `cost` what the stock is valued at.
    "price": (
        "unitprice* priceperunit priceeach netprice purchaseprice directunitcost netpr "
        "einzelpreis nettopreis prixunitaire preciounitario",
        "price unitcost costprice preis prix precio prijs prezzo",
    ),
    "cost": (
        "unitcost standardcost averagecost avgcost costprice standardprice movingaverageprice",
        "cost unitprice price preis einstandspreis prix coût costo precio prijs",
    ),
    "currency": ("currency currencycode* curr cur ccy crcy währung devise moneda",),
    "rate": ("exchangerate*",),
    # Stock and demand.
    "opening_stock": (
        "onhand* qtyonhand quantityonhand onhandqty onhandquantity stockonhand* instock "
        "openingstock unrestricted unrestrictedstock unrestricteduse labst physicalinventory soh "
        "qoh",
        "stock* stockqty stockquantity stocklevel currentstock inventory bestand lagerbestand "
        "freiverwendbar voorraad existencias giacenza quantitéenstock",
        "quantity qty menge quantité cantidad aantal balance units available availableqty",
    ),
    "in_stock": ("instock available availability isavailable onshelf verfügbar disponible",),
    "period": (
        "period date* week* month* day* weekstart weekstarting weekcommencing periode datum woche "
        "monat mois semaine fecha mes semana",
        "forecastdate demanddate requirementdate postingdate invoicedate salesdate shipdate "
        "orderdate duedate yearmonth",
    ),
    "demand": (
        "demand forecast* forecastqty forecastquantity sales salesqty salesquantity qtysold "
        "quantitysold unitssold usage consumption bedarf prognose absatz prévision",
        "quantity* qty* units menge quantité cantidad aantal",
    ),
    # Terms.
    "min_quantity": ("moq* minimum*",),
    "multiple": ("packsize*",),
    "min_stock": ("safetystock* minimumstock*",),
    "max_stock": ("maximumstock*",),
    "min_order_value": ("minimumordervalue* minorderamount* minimumorderamount*",),
    "order_days": ("orderday*",),
    "closed": ("shutdown* shutdowns* closures*",),
    "price_breaks": ("pricebreak*",),
    # A scenario's settings and holidays.
    "setting": ("key* field*",),
    "date": ("from* start* first* period* startdate* fromdate* datefrom* firstday*",),
    "to": ("until* end* last* enddate* todate* dateto* lastday*",),
    "name": ("description* note* reason* holidayname*",),
}
# The fields of scenarios and plans that go by other meanings than their own name, surest first.
_MEANINGS_OF_FIELD = {
    "release": ("ordered",),
    "expected": ("promised",),
    "number": ("order_number",),
    "quantity": ("open_quantity", "quantity"),
    "site": ("retailer",),
}


@cache
def _tiers(meaning: str) -> list[frozenset[str]]:
    return [frozenset(tier.replace("*", "").split()) for tier in _VOCABULARY.get(meaning, ())]


def usual_headings(meanings: Iterable[str]) -> set[str]:
    """Every heading that has one of the meanings."""
    return {heading for meaning in meanings for tier in _tiers(meaning) for heading in tier}


def candidates(headings: Sequence[Any], meaning: str, taken: Collection[int] = ()) -> list[int]:
    """The positions of the surest headings for the meaning, among those that are not taken."""
    keys = {p: heading_key(heading) for p, heading in enumerate(headings) if p not in taken}
    for tier in _tiers(meaning):
        if positions := [position for position, key in keys.items() if key in tier]:
            return positions
    return []


def meanings_of(field: str) -> tuple[str, ...]:
    """For a field of a scenario or a plan."""
    return _MEANINGS_OF_FIELD.get(field, (field,))


def exact_headings(fields: Collection[str]) -> dict[str, str]:
    """The field that each exact heading gives. A field's own name is one, and comes first."""
    exact = {}
    for field in fields:
        for meaning in meanings_of(field):
            for heading in " ".join(_VOCABULARY.get(meaning, ())).split():
                if heading.endswith("*"):
                    exact[heading.removesuffix("*")] = field
    return exact | {heading_key(field): field for field in fields}
