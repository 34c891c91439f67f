"use strict";
const LEGIBLE = 13; // pixels from the top of a figure to its bottom
const links = [...document.querySelectorAll("nav a")];
const zoom = document.getElementById("zoom");
const mark = (id) => document.getElementById(`f${id}`);
const marksOf = (link, side) => link.dataset[side].split(" ").map(mark).filter(Boolean);
let current = null;
let zoomedByHand = false;

const linkOf = new Map();
for (const link of links) {
  for (const one of [...marksOf(link, "old"), ...marksOf(link, "new")]) {
    if (link.parentElement.className === one.className) linkOf.set(one, link);
  }
}

function setZoom(value) {
  zoom.value = value;
  document.documentElement.style.setProperty("--zoom", zoom.value);
}

function centre(target) {
  const pane = target.closest(".pages");
  const [inner, outer] = [target.getBoundingClientRect(), pane.getBoundingClientRect()];
  pane.scrollTop += inner.top - outer.top - pane.clientHeight / 2;
  // As far left as shows the figure, so that its row's label is in view where it can be.
  pane.scrollLeft += inner.right - outer.left - pane.clientWidth + 80;
}

function show(link) {
  for (const one of document.querySelectorAll(".chosen, .near")) one.classList.remove("chosen", "near");
  current?.removeAttribute("aria-current");
  current = link;
  link.setAttribute("aria-current", "true");
  link.parentElement.open = true;
  link.scrollIntoView({ block: "nearest" });
  const targets = [];
  for (const side of ["old", "new"]) {
    const own = marksOf(link, side);
    const target = own[0] ?? mark(link.dataset.near);
    for (const one of own) one.classList.add("chosen");
    if (!own.length) target?.classList.add("near");
    const place = target?.closest("[data-place]").dataset.place;
    const absent = place ? `not in this version; it would follow ${place}` : "not in this version";
    document.querySelector(`#${side} output`).textContent = own.length ? place : absent;
    if (target) targets.push(target);
  }
  const drawn = targets.filter((target) => target.closest(".sheet"));
  if (drawn.length && !zoomedByHand) {
    setZoom((zoom.value * LEGIBLE) / Math.min(...drawn.map((target) => target.getBoundingClientRect().height)));
  }
  targets.forEach(centre);
}

function follow() {
  const link = document.getElementById(location.hash.slice(1));
  if (links.includes(link)) show(link);
  else if (links.length) show(links[0]);
}

function choose(link) {
  history.replaceState(null, "", link.hash);
  show(link);
  link.focus({ preventScroll: true });
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("nav a") ?? linkOf.get(event.target);
  if (!link) return;
  event.preventDefault();
  choose(link);
});
document.querySelector("nav").addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const next = step && links[links.indexOf(current) + step];
  if (!next) return;
  event.preventDefault();
  choose(next);
});
zoom.addEventListener("input", () => {
  zoomedByHand = true;
  setZoom(zoom.value);
  if (current) show(current);
});
window.addEventListener("hashchange", follow);
follow();
