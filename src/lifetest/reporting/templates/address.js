// Keep the page and its address in step: the view and filter in the query, the place in the fragment.
const CHOICES = { view: "ours", verdict: "" };
const allTables = [...tables.querySelectorAll(".table")];
const expand = controls.elements.expand;
let filter = "";

function choice(name) {
  return controls.elements[name]?.value ?? CHOICES[name];
}

function applyChoices() {
  tables.dataset.view = choice("view");
  if (choice("verdict") === filter) return;
  filter = choice("verdict");
  for (const cell of tables.querySelectorAll("td")) {
    const isWanted = filter === "" || cell.matches(`.${filter}, :has(.${filter})`);
    cell.classList.toggle("dimmed", !isWanted);
  }
  for (const table of allTables) {
    table.hidden = filter !== "" && !table.querySelector(`td.${filter}, td .${filter}`);
  }
  const shown = allTables.filter((table) => !table.hidden);
  if (shown.length && !shown.some((table) => table.open)) shown[0].open = true;
  document.getElementById("no-match").hidden = shown.length > 0;
}

function writeAddress() {
  const address = new URL(location.href);
  for (const [name, usual] of Object.entries(CHOICES)) {
    if (choice(name) === usual) address.searchParams.delete(name);
    else address.searchParams.set(name, choice(name));
  }
  // Whoever opens this address should land where the choices show.
  const target = currentTarget();
  if (!tables.contains(target) || target.closest("[hidden]")) address.hash = "tables";
  history.replaceState(null, "", address);
}

function readAddress() {
  const query = new URLSearchParams(location.search);
  for (const [name, usual] of Object.entries(CHOICES)) {
    const control = controls.elements[name];
    if (!control) continue;
    const isOffered = [...control].some((option) => option.value === query.get(name));
    control.value = isOffered ? query.get(name) : usual;
  }
  applyChoices();
}

function currentTarget() {
  return document.getElementById(location.hash.slice(1));
}

function goToTarget() {
  const target = currentTarget();
  if (!target || dialog.open) return;
  if (target.closest(".table[hidden]")) {
    controls.elements.verdict.value = "";
    applyChoices();
    writeAddress();
  }
  const details = target.closest("details");
  if (details) details.open = true;
  if (target.matches(CELL)) {
    details.scrollIntoView();
    focusCell(target);
  } else {
    if (target !== details) target.tabIndex = -1;
    (target.querySelector(":scope > summary") ?? target).focus({ preventScroll: true });
    target.scrollIntoView();
  }
}

controls.addEventListener("change", () => {
  applyChoices();
  writeAddress();
  // A filter can shorten the page until the controls have left it.
  if (controls.getBoundingClientRect().top < 0) tables.scrollIntoView();
  pinHeaders();
});
expand.addEventListener("click", () => {
  const open = expand.textContent === "Open all";
  for (const table of allTables) table.open = open;
  expand.textContent = open ? "Close all" : "Open all";
  if (controls.getBoundingClientRect().top < 0) tables.scrollIntoView();
});
addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  // Back should return to the finding that cites, and not to whatever was linked before it.
  const origin = link.closest(".finding");
  if (origin) history.replaceState(null, "", `#${origin.id}`);
  // A link to the present address fires no event of its own.
  if (link.href === location.href) {
    event.preventDefault();
    goToTarget();
  }
});

// The browser scrolls too, to the fragment or to where the page last was. We must come after it.
function arrive() {
  requestAnimationFrame(() => setTimeout(goToTarget));
}
// Unlike hashchange, this also fires for a step that changes the query.
addEventListener("popstate", () => {
  dialog.close();
  readAddress();
  arrive();
});
addEventListener("load", arrive);
readAddress();
