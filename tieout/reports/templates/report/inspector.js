// The chosen figure: what it is called, how it was derived, and what is derived from it.
const inspector = $("#inspector");
const CHIPS_SHOWN = 14;
let uses = null;

function usesOf(figure) {
  if (!uses) {
    uses = new Map();
    for (const result of figures) {
      for (const id of new Set(result.ways.flatMap((way) => way[2]))) (uses.get(id) || uses.set(id, []).get(id)).push(result);
    }
  }
  return uses.get(figure.id) || [];
}

function labelled(label, ...content) {
  return content.some(Boolean) && make("p", {}, make("small", {}, label), make("span", {}, ...content));
}

function closeInspector() {
  state.figure = null;
  inspector.hidden = true;
  clearMarks();
}

function inspect(figure) {
  state.figure = figure;
  const own = make("a", { href: `#figure-${figure.id}`, title: "The link to this figure" }, figure.text);
  const named = make("div", {},
    make("h3", {}, own, " ", make("span", { className: `badge ${figure.status}` }, figure.status)),
    labelled(figure.column || figure.table ? "Row" : "Words", figure.row),
    labelled("Column", figure.column),
    labelled("Place", placeOf(figure)));
  const findings = $$(`.finding[data-figure="${figure.id}"]`).map((card) => (
    labelled("Finding", make("a", { href: `#${card.dataset.link}` }, $(".message", card).textContent))));
  const ways = figure.ways.flatMap((way, index) => [
    labelled(index ? "Also" : "Formula", make("code", {}, way[0]), " ", make("small", {}, phrases[way[1]])),
    labelled("From", ...inBatches(inputsOf(way), chip, CHIPS_SHOWN)),
  ]);
  const onTrust = figure.status === "input" && !figure.reason && !figure.ways.length;
  const derived = make("div", {},
    labelled("Why", onTrust ? "Nothing supplied derives it, so it is taken on trust." : figure.reason),
    ...ways,
    labelled("Used in", ...inBatches(usesOf(figure), chip, CHIPS_SHOWN)),
    ...findings);
  const close = make("button", { type: "button", className: "close", ariaLabel: "Close", onclick: closeInspector }, "✕");
  inspector.replaceChildren(named, derived, close);
  inspector.hidden = false;
  inspector.scrollTop = 0;
}
