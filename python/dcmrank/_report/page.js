// Builds, searches and sorts the table of `rows`. Cells are set as text, never as markup.
const MOST_SHOWN = 2000;
const LONG_TEXT = 30;
const table = document.querySelector(".sortable");
const search = document.querySelector("#search");
const byText = new Intl.Collator(undefined, { numeric: true }).compare;
const entries = rows.map((values) => ({
  values,
  text: values.filter((value, column) => typeof value === "string" || column >= firstAttribute)
    .join("\n").toLowerCase(),
}));

function element(entry) {
  if (entry.row) return entry.row;
  entry.row = document.createElement("tr");
  for (const value of entry.values) {
    const cell = entry.row.insertCell();
    if (typeof value === "number") cell.dataset.value = value;
    else cell.className = value?.length > LONG_TEXT ? "text long" : "text";
    cell.appendChild(document.createElement("bdi")).textContent = value >= 1e308 ? "\u221e" : value;
  }
  return entry.row;
}

function show() {
  const wanted = search.value.trim().toLowerCase();
  const matches = entries.filter((entry) => entry.text.includes(wanted));
  table.tBodies[0].replaceChildren(...matches.slice(0, MOST_SHOWN).map(element));
  const cut = matches.length > MOST_SHOWN ? `; the first ${MOST_SHOWN.toLocaleString("en")} are shown` : "";
  document.querySelector("#matches").textContent =
    `${matches.length.toLocaleString("en")} of ${entries.length.toLocaleString("en")} nodes${cut}`;
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  entries.sort((first, second) => {
    const [a, b] = [first.values[heading.cellIndex], second.values[heading.cellIndex]];
    if (a === null || b === null) return (a === null) - (b === null); // empty cells go last
    return sign * (typeof a === "number" && typeof b === "number" ? a - b : byText(a, b));
  });
  show();
}

for (const heading of table.tHead.rows[0].cells) {
  heading.addEventListener("click", () => sortBy(heading));
}
search.addEventListener("input", show);
show();
