"use strict";
// The filings, as html_data.py packed them, and the few helpers that every other script uses.
const $ = (selector, within = document) => within.querySelector(selector);
const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];
const data = JSON.parse($("#data").textContent);
const { documents, phrases } = data;
const sheets = data.sheets.map((sheet, id) => ({ ...sheet, id, filing: documents[sheet.document].filing, figures: [] }));
const figures = data.figures.map(([text, sheet, box, ways, routine, ...named], id) => {
  const [status, place, exhibit, table, row, column, reason] = named.map((index) => phrases[index]);
  return { id, text, sheet: sheets[sheet], box, ways, routine, status, place, exhibit, table, row, column, reason };
});
for (const figure of figures) figure.sheet?.figures.push(figure);
data.figures = data.sheets = null;

const state = { filing: 0, view: null, sheet: null, figure: null };

// A filing's text only ever becomes a text node.
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

const grouped = (count) => count.toLocaleString("en-US");
const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
const figuresIn = (list) => list.split(" ").filter(Boolean).map((id) => figures[id]);
const inputsOf = (way) => way[2].map((id) => figures[id]);
const nameOf = (figure) => [figure.column, figure.row].filter(Boolean).join(" · ");
const panelOf = (filing) => $(`aside > [data-filing="${filing}"]`);

function fileOf(sheet) {
  const several = documents.some((one, index) => one.filing === sheet?.filing && index !== sheet.document);
  return several ? documents[sheet.document].name : "";
}

const placeOf = (figure) => [figure.exhibit, figure.place, fileOf(figure.sheet)].filter(Boolean).join(", ");

function chip(figure) {
  const title = [nameOf(figure), placeOf(figure), figure.status].filter(Boolean).join("\n");
  return make("a", { href: `#figure-${figure.id}`, className: `chip ${figure.status}`, title }, figure.text);
}

// A list may have thousands of members, so it is drawn a batch at a time.
function inBatches(members, draw, size) {
  const drawn = members.slice(0, size).map((member) => draw(member));
  if (members.length <= size) return drawn;
  const more = make("button", { type: "button" }, `${grouped(members.length - size)} more`);
  more.onclick = () => more.replaceWith(...inBatches(members.slice(size), draw, Math.min(4 * size, 1000)));
  return [...drawn, more];
}

function tell(text) {
  $("#message").textContent = text;
}
