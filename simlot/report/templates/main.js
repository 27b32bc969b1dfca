// Starts the tables, and answers clicks on items and on the print buttons.

const pageTitle = document.title;

/** Browsers put the title on the paper and in a PDF's name, so it must not be the plan's. */
function printOrders(which) {
  const sheets = [...document.querySelectorAll(".sheet")];
  sheets.forEach((sheet, index) => sheet.classList.toggle("chosen", which === "all" || index === +which));
  document.body.classList.add("orders-only");
  document.title = which === "all" ? "Purchase order" : sheets[which].dataset.title;
  window.print();
}

window.addEventListener("afterprint", () => {
  document.body.classList.remove("orders-only");
  document.title = pageTitle;
});

document.addEventListener("click", (event) => {
  const { point, print } = event.target.dataset;
  if (point !== undefined) openItem(+point);
  else if (print !== undefined) printOrders(print);
  else if (event.target === dialog) dialog.close();
});

for (const place of document.querySelectorAll("[data-table]")) new Table(place, place.dataset.table);
document.body.classList.add("ready");
