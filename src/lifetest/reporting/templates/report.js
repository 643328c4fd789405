"use strict";
const tables = document.getElementById("tables");
const controls = tables.querySelector(".controls");
const dialog = document.querySelector("dialog");
const { cells, marks } = JSON.parse(document.getElementById("details").textContent);

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function filterBy(verdict) {
  for (const cell of tables.querySelectorAll("td")) {
    cell.classList.toggle("dimmed", verdict !== "" && !cell.classList.contains(verdict));
  }
  const all = [...tables.querySelectorAll(".table")];
  for (const table of all) {
    table.hidden = verdict !== "" && !table.querySelector(`td.${verdict}`);
  }
  const shown = all.filter((table) => !table.hidden);
  if (shown.length && !shown.some((table) => table.open)) shown[0].open = true;
  document.getElementById("no-match").hidden = shown.length > 0;
}

function showCell([name, verdict, errata, facts]) {
  const list = dialog.querySelector("dl");
  const add = (term, ...content) => {
    const description = element("dd", "");
    description.append(...content);
    list.append(element("dt", term), description);
  };
  list.replaceChildren();
  dialog.querySelector("h3").textContent = name;
  if (verdict) {
    add("Verdict", element("span", `${marks[verdict]} ${verdict}`, { className: `chip ${verdict}` }));
  }
  for (const [term, text] of facts) add(term, text);
  if (errata.length) {
    add("Findings", ...errata.map((id) => element("a", id, { href: `#finding-${id}` })));
  }
  dialog.showModal();
}

function openTarget() {
  const target = document.getElementById(location.hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}

controls.addEventListener("change", ({ target }) => {
  if (target.name === "view") tables.dataset.view = target.value;
  if (target.name === "verdict") filterBy(target.value);
});
controls.elements.expand.addEventListener("click", ({ target }) => {
  const open = target.textContent === "Open all";
  for (const table of tables.querySelectorAll(".table")) table.open = open;
  target.textContent = open ? "Close all" : "Open all";
});
tables.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-cell]");
  if (button) showCell(cells[button.dataset.cell]);
});
dialog.addEventListener("click", ({ target }) => {
  if (target.closest("a")) dialog.close();
});
window.addEventListener("hashchange", openTarget);
openTarget();
