const collator = new Intl.Collator("en", { numeric: true });

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const numeric = heading.classList.contains("n");
  const number = (text) => Number(text.replace("inf", "Infinity"));
  const keyed = [...body.rows].map((row) => [row.cells[heading.cellIndex].textContent, row]);
  keyed.sort(([a], [b]) => {
    if (!a || !b) return !a - !b; // Empty cells go last either way.
    return sign * (numeric ? number(a) - number(b) || 0 : collator.compare(a, b));
  });
  body.replaceChildren();
  for (const [, row] of keyed) body.append(row);
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

function filter(input) {
  const words = input.value.toLowerCase().split(/\s+/);
  for (const row of input.closest("details").querySelectorAll("tbody tr, li")) {
    const text = [...row.childNodes].map((cell) => cell.textContent.toLowerCase()).join(" ");
    row.hidden = !words.every((word) => text.includes(word));
  }
}

for (const heading of document.querySelectorAll(".scroll th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
for (const input of document.querySelectorAll("input")) {
  input.addEventListener("input", () => filter(input));
}
