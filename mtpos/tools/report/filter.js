// Keeps the rows that have every term typed. A term matches whole words and tags, or else their beginnings.
const split = (text) => text.normalize().toLowerCase().split(/[\s.,<>+]+/).filter(Boolean);
const rows = [...document.querySelectorAll("[data-terms]")].map((row) => ({ row, terms: split(row.dataset.terms) }));
const known = new Set(rows.flatMap(({ terms }) => terms));
const filter = document.getElementById("filter");

function apply() {
  const wanted = split(filter.querySelector("input").value);
  const has = (terms, term) => (known.has(term) ? terms.includes(term) : terms.some((own) => own.startsWith(term)));
  for (const { row, terms } of rows) {
    row.hidden = !wanted.every((term) => has(terms, term));
  }
  for (const more of document.querySelectorAll(".more")) {
    more.open = more.querySelector("summary").hidden = wanted.length > 0;
  }
  const count = rows.filter(({ row }) => !row.hidden).length;
  filter.querySelector("output").value = wanted.length ? `${count} found` : "";
}

filter.addEventListener("input", apply);
filter.hidden = false;
