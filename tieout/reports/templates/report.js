"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const figures = data.figures.map(([text, status, file, place, page, box, ways, reason], id) => (
  { id, text, status, file, place, page, box, ways, reason }
));
const inspector = document.getElementById("inspector");
const list = document.getElementById("findings");
const NO_FORMULA = {
  input: "An input: other figures are worked from it, and nothing in the filing derives it.",
  unchecked: "Not checked: no calculation was found for it.",
  flagged: "See the finding.",
};

// A long filing has tens of thousands of figures, so a page gets its marks only when it is needed.
const unmarked = new Map();
for (const figure of figures.filter((one) => one.box)) {
  const key = `page-${figure.file}-${figure.page}`;
  if (!unmarked.has(key)) unmarked.set(key, []);
  unmarked.get(key).push(figure);
}

function make(tag, text, className) {
  const element = document.createElement(tag);
  element.textContent = text;
  if (className) element.className = className;
  return element;
}

function mark(sheet) {
  if (!sheet) return;
  for (const figure of unmarked.get(sheet.id) || []) {
    const button = make("button", "", `figure ${figure.status}`);
    const [left, top, width, height] = figure.box.map((side) => `${side}%`);
    Object.assign(button.style, { left, top, width, height });
    Object.assign(button, { id: `f${figure.id}`, tabIndex: -1, title: `${figure.text}: ${figure.status}` });
    sheet.append(button);
  }
  unmarked.delete(sheet.id);
  const first = sheet.querySelector(".figure");
  if (first) first.tabIndex = 0;
}

function elementOf(id) {
  mark(document.getElementById(`page-${figures[id].file}-${figures[id].page}`));
  return document.getElementById(`f${id}`);
}

function placeOf(figure) {
  return data.files.length > 1 ? `${data.files[figure.file]}, ${figure.place}` : figure.place;
}

function choose(id, focus) {
  const figure = figures[id];
  for (const element of document.querySelectorAll(".chosen, .lit")) element.classList.remove("chosen", "lit");
  const heading = make("h3", `${figure.text} `);
  heading.append(make("small", `${figure.status} · ${placeOf(figure)}`));
  inspector.replaceChildren(heading);
  for (const [sentence, computed, rule, verdict] of figure.ways) {
    const line = make("p", "");
    line.append(make("code", sentence === computed ? `= ${sentence} ` : `= ${sentence} = ${computed} `));
    line.append(make("small", `${rule}: ${verdict}`));
    inspector.append(line);
  }
  if (figure.reason || !figure.ways.length) inspector.append(make("p", figure.reason || NO_FORMULA[figure.status]));
  const inputs = make("p", "");
  for (const input of new Set(figure.ways.flatMap((way) => way[4]))) {
    elementOf(input)?.classList.add("lit");
    const button = make("button", figures[input].text);
    Object.assign(button, { title: placeOf(figures[input]), onclick: () => choose(input, true) });
    inputs.append(button);
  }
  if (inputs.children.length) inputs.prepend("Inputs: ");
  inspector.append(inputs);
  const element = elementOf(id);
  element?.classList.add("chosen");
  element?.scrollIntoView({ block: "nearest", inline: "nearest" });
  if (focus) element?.focus({ preventScroll: true });
}

function neighbour(element, key) {
  const all = [...element.closest(".sheet").querySelectorAll(".figure")];
  if (key === "ArrowLeft" || key === "ArrowRight") return all[all.indexOf(element) + (key === "ArrowRight" ? 1 : -1)];
  const from = element.getBoundingClientRect();
  let best, least = Infinity;
  for (const other of all) {
    const to = other.getBoundingClientRect();
    const down = (to.top - from.top) * (key === "ArrowDown" ? 1 : -1);
    const distance = 4 * down + Math.abs(to.right - from.right);
    if (down > from.height / 2 && distance < least) [best, least] = [other, distance];
  }
  return best;
}

const filing = document.getElementById("filing");
filing.addEventListener("click", (event) => {
  if (event.target.matches(".figure")) choose(Number(event.target.id.slice(1)), true);
});
filing.addEventListener("keydown", (event) => {
  if (!event.target.matches(".figure")) return;
  if (event.key === "Escape") (list.querySelector("[aria-current]") || list.querySelector("button"))?.focus();
  const next = event.key.startsWith("Arrow") && neighbour(event.target, event.key);
  if (next) {
    event.preventDefault();
    choose(Number(next.id.slice(1)), true);
  }
});
list.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (!button) return;
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  button.setAttribute("aria-current", "true");
  choose(Number(button.dataset.figure), true);
});
list.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const shown = [...list.querySelectorAll("li:not([hidden]) button")];
  shown[shown.indexOf(event.target) + step]?.focus();
});
document.getElementById("filter").addEventListener("change", ({ target }) => {
  for (const item of list.querySelectorAll(`[data-severity="${target.value}"]`)) item.hidden = !target.checked;
});

const watcher = new IntersectionObserver((entries) => {
  for (const entry of entries) if (entry.isIntersecting) mark(entry.target);
}, { rootMargin: "1200px" });
for (const sheet of document.querySelectorAll(".sheet")) watcher.observe(sheet);
for (const sheet of document.querySelectorAll(".cited .sheet, .sheet.text")) mark(sheet);
