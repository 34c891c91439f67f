// The lists beside the pages: a conclusion's tree, lists of figures, and the filter over the findings.
const BRANCHES_SHOWN = 12;
const FIGURES_SHOWN = 60;

function whenFirstOpened(details, fill) {
  details.addEventListener("toggle", fill, { once: true });
  return details;
}

const derivationOf = (figure) => (figure.status === "input" ? [] : figure.ways.slice(0, 1));

function restsOnFlagged(figure) {
  const behind = new Set(derivationOf(figure).flatMap(inputsOf));
  for (const step of behind) { // a Set's loop also visits what is added on the way
    if (step.status === "flagged" && step !== figure) return true;
    for (const input of derivationOf(step).flatMap(inputsOf)) behind.add(input);
  }
  return false;
}

function stepOf(figure, path) {
  const moved = figure.sheet !== path.at(-1).sheet;
  const line = [chip(figure), nameOf(figure), " ", moved && make("small", {}, placeOf(figure))];
  if (path.includes(figure) || !derivationOf(figure).length) {
    const why = path.includes(figure) ? "as above" : figure.reason || (figure.status === "input" && "on trust");
    return make("div", { className: "leaf" }, ...line, " ", why && make("small", {}, `(${why})`));
  }
  const warning = restsOnFlagged(figure) && make("b", { className: "error" }, " rests on a flagged figure");
  const step = make("details", { className: "step" }, make("summary", {}, ...line, warning));
  return whenFirstOpened(step, () => step.append(branchOf(figure, path)));
}

function branchOf(figure, path) {
  const [way] = derivationOf(figure);
  if (!way) return make("div", { className: "branch" }, figure.reason || "Nothing supplied derives it.");
  const steps = inBatches(inputsOf(way), (input) => stepOf(input, [...path, figure]), BRANCHES_SHOWN);
  return make("div", { className: "branch" }, make("code", {}, way[0]), ...steps);
}

function trustedBy(inputs) {
  const list = make("details", { className: "figures" }, make("summary", {}, make("b", {}, grouped(inputs.length)), " taken on trust"));
  const line = (figure) => make("div", {}, chip(figure), nameOf(figure), " ", make("small", {}, placeOf(figure)));
  return whenFirstOpened(list, () => list.append(...inBatches(inputs, line, 2 * BRANCHES_SHOWN)));
}

function filterFindings(panel) {
  const shown = new Set($$(".filter :checked", panel).map((box) => box.value));
  for (const card of $$(".finding", panel)) {
    card.hidden = !shown.has(card.dataset.severity) || (Boolean(card.dataset.decision) && !shown.has("decided"));
  }
}

for (const conclusion of $$(".conclusion")) {
  whenFirstOpened(conclusion, () => {
    const trusted = figuresIn(conclusion.dataset.trusted);
    conclusion.append(branchOf(figures[conclusion.dataset.root], []), trusted.length ? trustedBy(trusted) : "");
  });
}
for (const list of $$("[data-figures]")) {
  whenFirstOpened(list, () => list.append(make("div", {}, ...inBatches(figuresIn(list.dataset.figures), chip, FIGURES_SHOWN))));
}
for (const filter of $$(".filter")) filter.onchange = () => filterFindings(filter.parentNode);
