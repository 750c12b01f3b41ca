"use strict";

const collator = new Intl.Collator("en", { numeric: true });

function keyOf(row, column) {
  const cell = row.rows[0].cells[column];
  if (cell.classList.contains("text")) return cell.textContent;
  return "key" in cell.dataset ? Number(cell.dataset.key) : null;
}

// An unknown figure comes last in either direction.
function compare(a, b, direction) {
  if (a === null || b === null) return (a === null) - (b === null);
  return direction * (typeof a === "string" ? collator.compare(a, b) : (a > b) - (a < b));
}

function makeSortable(table) {
  const headings = [...table.tHead.rows[0].cells];
  const rows = [...table.tBodies];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => {
      const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      const keyed = rows.map((row) => [keyOf(row, column), row]);
      keyed.sort((a, b) => compare(a[0], b[0], direction));
      table.tHead.after(...keyed.map(([, row]) => row));
    });
  });
}

document.querySelectorAll("table.sortable").forEach(makeSortable);

// Paper cannot unfold. An appendix is long, so it is printed only if the reader has opened it.
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll("details:not([open], .appendix)")];
  unfolded.forEach((details) => (details.open = true));
});
addEventListener("afterprint", () => unfolded.forEach((details) => (details.open = false)));
