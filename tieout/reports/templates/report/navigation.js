// Every view, finding, figure and page has an address, so it can be bookmarked and the Back button works.
const isArchive = Boolean($('[data-view="filings"]'));
const addressOf = (view) => `#${view}${isArchive ? `-${state.filing}` : ""}`;
let viewBeforeSearch = "summary";

function showFiling(filing) {
  if (filing === state.filing && state.view) return;
  state.filing = filing;
  for (const part of $$("[data-filing]")) part.hidden = Number(part.dataset.filing) !== filing;
  closeInspector();
  // It opens on its first conclusion, or else its first finding.
  const lead = $(".conclusion, .finding", panelOf(filing));
  showSheet(figures[lead?.dataset.root ?? lead?.dataset.figure]?.sheet ?? sheets.find((sheet) => sheet.filing === filing));
  $("#progress").href = addressOf("findings");
  showProgress();
  showView("summary");
}

function showView(view) {
  const section = $(`[data-view="${view}"]`, ["filings", "search"].includes(view) ? document : panelOf(state.filing));
  if (!section) return;
  if (view === "search" && state.view !== "search") viewBeforeSearch = state.view;
  if (view !== state.view) tell("");
  state.view = view;
  for (const other of $$("[data-view]")) other.hidden = other !== section;
  for (const tab of $$("nav a:not(#progress)")) tab.ariaCurrent = [`#${view}`, addressOf(view)].includes(tab.hash) ? "page" : null;
  document.body.classList.toggle("is-wide", section.matches(".wide"));
  document.body.classList.toggle("is-letter", view === "letter");
  document.body.classList.toggle("is-ranking", view === "filings");
  if (view === "letter") showLetter();
  if (view === "findings") filterFindings(section);
}

function openSheet(sheet) {
  showFiling(sheet.filing);
  if (document.body.matches(".is-wide")) showView("summary");
  showSheet(sheet);
}

function openFigure(figure) {
  const wasOnPage = stage.contains(document.activeElement);
  if (figure.sheet) openSheet(figure.sheet);
  inspect(figure);
  pointAt(figure);
  if (wasOnPage) markFor(figure)?.focus({ preventScroll: true });
}

function openFinding(card) {
  showFiling(Number(card.closest("[data-filing]").dataset.filing));
  showView("findings");
  $(".finding[aria-current]")?.removeAttribute("aria-current");
  card.ariaCurrent = "true";
  card.hidden = false;
  card.scrollIntoView({ block: "nearest" });
  openFigure(figures[card.dataset.figure]);
}

function follow(address) {
  const [, kind, first, second] = address.match(/^#([a-z-]+?)(?:-(\d+))?(?:-(\d+))?$/) || [];
  const card = address.startsWith("#finding-") && $(`[data-link="${CSS.escape(address.slice(1))}"]`);
  if (card) openFinding(card);
  else if (kind === "figure" && figures[first]) openFigure(figures[first]);
  else if (kind === "page") { // as a person would type it
    const sheet = sheets.find((one) => one.filing === state.filing && one.number === Number(first));
    if (sheet) follow(`#sheet-${sheet.id}`);
  } else if (kind === "sheet" && sheets[first]) {
    openSheet(sheets[first]);
    closeInspector();
    if (second) pointAtWords(Number(second));
  } else if (kind && panelOf(first ?? state.filing)) {
    showFiling(Number(first ?? state.filing));
    showView(kind);
  } else if (!address) showView(isArchive ? "filings" : "summary");
}

function go(address, replace = false) {
  if (address !== location.hash) history[replace ? "replaceState" : "pushState"](null, "", address);
  follow(address);
}

function turnPage(step) {
  const sheet = sheetBeside(step);
  if (sheet) go(`#sheet-${sheet.id}`, location.hash.startsWith("#sheet"));
}

document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="#"]');
  const card = !event.target.closest("button, textarea") && event.target.closest(".finding:not([aria-current])");
  if (event.ctrlKey || event.metaKey || event.shiftKey || !(link || card)) return;
  event.preventDefault();
  go(link ? link.hash : `#${card.dataset.link}`);
  // Enter on a finding leads on to its figure; Escape comes back.
  if (event.detail === 0 && event.target.closest(".finding")) markFor(state.figure)?.focus({ preventScroll: true });
});
addEventListener("hashchange", () => follow(location.hash));

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (target.matches("input:not([type=checkbox]), textarea, select") || event.ctrlKey || event.metaKey || event.altKey) return;
  const onPage = stage.contains(target);
  const card = target.closest(".finding");
  if (key === "/") $("#search").select();
  else if ((key === "PageDown" || key === "PageUp") && !target.closest("aside") && !document.body.matches(".is-wide")) {
    turnPage(key === "PageDown" ? 1 : -1);
    stage.focus();
  } else if (onPage && key === "Escape") ($(".finding[aria-current] > a") || $("nav [aria-current]"))?.focus();
  else if (onPage && key === "Enter" && target === stage) $(".chosen, .figure", stage)?.focus();
  else if (target.matches("a.figure") && key.startsWith("Arrow")) {
    const next = neighbour(target, key);
    if (next) go(next.hash, true);
  } else if (card && (key === "ArrowDown" || key === "ArrowUp")) {
    const shown = $$(".finding:not([hidden])", card.parentNode);
    const next = shown[shown.indexOf(card) + (key === "ArrowDown" ? 1 : -1)];
    if (next) go(`#${next.dataset.link}`, true);
    if (next) $("a", next).focus();
  } else return;
  event.preventDefault();
});

$("#previous").onclick = () => turnPage(-1);
$("#next").onclick = () => turnPage(1);
$("#document").onchange = ({ target }) => go(`#sheet-${sheetsOf(Number(target.value))[0].id}`);
$("#page").onfocus = ({ target }) => target.select();
$("#page").onchange = ({ target }) => {
  const sheet = sheetsOf(state.sheet.document).find((one) => one.number === Number(target.value));
  if (sheet) go(`#sheet-${sheet.id}`);
  target.value = state.sheet.number;
};
$("#search").oninput = $("#search").onfocus = ({ target }) => {
  if (target.value.trim()) search(target.value);
  if (target.value.trim() || state.view === "search") showView(target.value.trim() ? "search" : viewBeforeSearch);
};
$("#search").onkeydown = ({ key }) => {
  if (key === "Enter" && state.view === "search") $("#results a")?.click();
};

showFiling(0);
showView(isArchive ? "filings" : "summary");
follow(location.hash);
merge(data.decisions.saved);
recall();
showDecisions();
showLetter();
