// The dialog that shows the details of a table's cell when it is chosen.
const dialog = document.querySelector("dialog");
const { cells, terms, titles, marks, meanings } = JSON.parse(
  document.getElementById("details").textContent,
);

function element(tag, children, properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function fact(term, children, definition) {
  const hint = definition ? [element("span", [definition], { className: "quiet" })] : [];
  return [element("dt", [term]), element("dd", [...children, ...hint])];
}

// A fact is a text, or a list of findings' ids.
function content(value) {
  const cite = (id) => element("a", [titles[id]], { href: `#finding-${id}` });
  return Array.isArray(value) ? value.map(cite) : [value];
}

function showDetails(cell) {
  const [name, verdict, facts] = cells[cell.id];
  const chip = element("span", [`${marks[verdict]} ${verdict}`], { className: `chip ${verdict}` });
  dialog.querySelector("h2").textContent = name;
  dialog.querySelector("dl").replaceChildren(
    ...(verdict ? fact("Verdict", [chip], meanings[verdict]) : []),
    ...terms.flatMap(([term, hint], at) => (facts[at] ? fact(term, content(facts[at]), hint) : [])),
  );
  document.getElementById("cell-link").href = `#${cell.id}`;
  // The cell becomes this step of the history, so that Back from a finding returns to it.
  history.replaceState(null, "", `#${cell.id}`);
  dialog.showModal();
  dialog.querySelector(".facts").scrollTop = 0;
}

tables.addEventListener("click", ({ target }) => {
  const cell = target.closest(CELL);
  if (!cell) return;
  // Safari does not focus a button that is clicked, and the dialog returns to what had the focus.
  cell.focus({ preventScroll: true });
  showDetails(cell);
});
dialog.addEventListener("click", ({ target }) => {
  // The dialog has no padding, so a click on the element itself is one on its backdrop.
  if (target === dialog || target.closest("a")) dialog.close();
});
