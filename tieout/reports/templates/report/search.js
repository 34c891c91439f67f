// Search over the current filing's figures, words and findings.
const HITS_SHOWN = 25;
const EXCERPT = 70; // characters on each side of a hit

// So that 1028853 finds $1,028,853, and .5 finds 0.5.
const bare = (text) => text.toLowerCase().replace(/[$,]/g, "");
const asNumber = (text) => bare(text).replace(/[\s+%]/g, "").replace(/^\((.*)\)$/, "-$1").replace(/^[−–]/, "-").replace(/^(-?)0\./, "$1.");
const hasAll = (text, terms) => terms.every((term) => text.includes(term));

function wordsOf(sheet) {
  const lineOf = ([, ...pieces]) => pieces.map((piece) => (Array.isArray(piece) ? piece[0] : piece)).join("");
  sheet.words ??= sheet.size ? sheet.passages.map(([text]) => text) : sheet.lines.map(lineOf);
  sheet.bareWords ??= sheet.words.map(bare);
  return sheet.bareWords;
}

// A figure is found by its digits, by its row and column, or by both: "collision 70.0".
function findFigures(own, terms) {
  const numbers = terms.map((term) => (/^[-+(.]*\d[\d./%)-]*$/.test(term) ? asNumber(term) : null));
  const [exact, partial] = [[], []];
  if (terms.length === 1 && !numbers[0]) return [];
  for (const figure of own.flatMap((sheet) => sheet.figures)) {
    figure.digits ??= asNumber(figure.text);
    const inDigits = numbers.map((number) => Boolean(number) && figure.digits.includes(number));
    const rest = terms.filter((_, at) => !inDigits[at]);
    if (rest.length && (terms.length === 1 || !hasAll(figure.names ??= bare(`${figure.exhibit} ${nameOf(figure)}`), rest))) continue;
    (numbers.includes(figure.digits) ? exact : partial).push(figure);
  }
  return exact.concat(partial);
}

function excerpt(text, term) {
  const at = text.toLowerCase().indexOf(term);
  if (at < 0) return [text.slice(0, 2 * EXCERPT)];
  const [start, end] = [Math.max(at - EXCERPT, 0), at + term.length];
  const [before, after] = [start ? "… " : "", text.length > end + EXCERPT ? " …" : ""];
  return [before + text.slice(start, at), make("mark", {}, text.slice(at, end)), text.slice(end, end + EXCERPT) + after];
}

function hit(href, where, ...content) {
  return make("a", { href, className: "hit" }, ...content, make("small", {}, where));
}

function search(query) {
  const terms = bare(query).split(/\s+/).filter(Boolean);
  const own = terms.length ? sheets.filter((sheet) => sheet.filing === state.filing) : [];
  const words = own.flatMap((sheet) => wordsOf(sheet).flatMap((text, at) => (hasAll(text, terms) ? [[sheet, at]] : [])));
  const cards = $$(".finding", panelOf(state.filing)).filter((card) => terms.length && hasAll(bare($("a", card).textContent), terms));
  const sections = [
    ["finding", cards, (card) => hit(`#${card.dataset.link}`, $(".head > span", card).textContent, $(".message", card).textContent)],
    ["passage", words, ([sheet, at]) => (
      hit(`#sheet-${sheet.id}-${at}`, [sheet.label, fileOf(sheet)].filter(Boolean).join(", "), ...excerpt(sheet.words[at], terms[0])))],
    ["figure", findFigures(own, terms), (figure) => (
      hit(`#figure-${figure.id}`, placeOf(figure), make("span", { className: `chip ${figure.status}` }, figure.text), nameOf(figure)))],
  ].filter(([, found]) => found.length);
  if (/\d/.test(query)) sections.sort(([one], [other]) => (other === "figure") - (one === "figure"));
  const drawn = sections.flatMap(([noun, found, drawHit]) => [make("h2", {}, counted(found.length, noun)), ...inBatches(found, drawHit, HITS_SHOWN)]);
  $("#results").replaceChildren(...(drawn.length ? drawn : [make("p", { className: "hint" }, "Nothing matches.")]));
  $("#results").scrollTop = 0;
}
