// The viewer. It holds one sheet at a time, so a filing's length does not slow it.
const [ILLEGIBLE, LEGIBLE] = [12, 14]; // pixels: a chosen figure lower than the one is enlarged to the other
const ZOOM_STEP = 1.25;
const [LEAST_ZOOM, MOST_ZOOM] = [0.4, 8];
const STEEPNESS = 4; // for the arrow keys, a step down counts as this many across
const TEXT_SIZE = 13;
const stage = $("#stage");
let zoom = 1; // as the reviewer set it; 1 fits the page's width
let closer = 1; // the least zoom at which the chosen figure is legible
const shownZoom = () => (closer > 1 ? Math.max(zoom, closer) : zoom);

function placed(element, [left, top, right, bottom]) {
  element.style.cssText = `--x:${left};--y:${top};--w:${right - left};--h:${bottom - top}`;
  return element;
}

function markOf(figure, ticked, text) {
  const className = `figure ${figure.status}${ticked ? " ticked" : ""}${figure.routine ? " routine" : ""}`;
  const mark = make("a", { href: `#figure-${figure.id}`, className, tabIndex: -1, title: `${figure.text}: ${figure.status}` }, text);
  mark.dataset.id = figure.id;
  return mark;
}

function drawPage(sheet) {
  const source = $(`#picture-${sheet.id}`);
  if (!source) return make("p", { className: "problem" }, sheet.label);
  const picture = JSON.parse(source.textContent);
  const ticks = new Set(picture.ticks);
  const page = make("div", { className: "sheet page" }, make("img", { alt: sheet.label, src: `data:image/png;base64,${picture.png}` }));
  page.style.cssText = `--across:${sheet.size[0]};aspect-ratio:${sheet.size.join("/")}`;
  for (const figure of sheet.figures) if (figure.box) page.append(placed(markOf(figure, ticks.has(figure.id)), figure.box));
  return page;
}

function drawText(sheet) {
  const lines = sheet.lines.map(([name, ...pieces]) => {
    const hasRoomAfter = (at) => /^(\s\s|\t|\s*$)/.test(pieces[at + 1]) && (pieces[at + 1] || at + 2 === pieces.length);
    const drawn = pieces.map((piece, at) => (Array.isArray(piece) ? markOf(figures[piece[1]], hasRoomAfter(at), piece[0]) : piece));
    return make("div", {}, make("i", {}, name), make("span", {}, ...drawn));
  });
  return make("div", { className: "sheet text" }, ...lines);
}

const draw = (sheet) => (sheet.size ? drawPage(sheet) : drawText(sheet));
const sheetsOf = (file) => sheets.filter((sheet) => sheet.document === file);
const markFor = (figure) => $(`[data-id="${figure.id}"]`, stage);

function showSheet(sheet) {
  if (sheet === state.sheet) return;
  state.sheet = sheet;
  closer = 1;
  $("#toolbar").hidden = !sheet;
  stage.replaceChildren(sheet ? draw(sheet) : make("p", { className: "hint" }, "There is no page to show."));
  if (!sheet) return;
  const files = [...documents.keys()].filter((file) => documents[file].filing === sheet.filing && sheetsOf(file).length);
  $("#document").replaceChildren(...files.map((file) => new Option(documents[file].name, file, false, file === sheet.document)));
  $("#document").hidden = files.length < 2;
  $("#page").value = sheet.number;
  $("#pages").textContent = `of ${sheetsOf(sheet.document).at(-1).number}`;
  $("#previous").disabled = !sheetBeside(-1);
  $("#next").disabled = !sheetBeside(1);
  const exhibits = new Set(sheet.figures.map((figure) => figure.exhibit).filter(Boolean));
  $("#caption").textContent = [...exhibits, sheet.label.replace(/^Page \d+(, )?/, "")].filter(Boolean).join(" · ");
  resize();
  stage.scrollTo(0, 0);
}

function sheetBeside(step) {
  const sheet = state.sheet && sheets[state.sheet.id + step];
  return sheet?.filing === state.filing ? sheet : null;
}

// About the middle of the view.
function resize() {
  const sheet = $(".sheet", stage);
  if (!sheet) return;
  const across = (stage.scrollLeft + stage.clientWidth / 2) / stage.scrollWidth;
  const down = (stage.scrollTop + stage.clientHeight / 2) / stage.scrollHeight;
  if (state.sheet.size) sheet.style.width = `${100 * shownZoom()}%`;
  else sheet.style.fontSize = `${TEXT_SIZE * zoom}px`;
  stage.scrollTo(across * stage.scrollWidth - stage.clientWidth / 2, down * stage.scrollHeight - stage.clientHeight / 2);
}

function setZoom(value) {
  [zoom, closer] = [Math.min(Math.max(value, LEAST_ZOOM), MOST_ZOOM), 1];
  resize();
}

function clearMarks() {
  for (const element of $$(".band, .page .found", stage)) element.remove();
  for (const element of $$(".chosen, .lit, .found", stage)) element.classList.remove("chosen", "lit", "found");
}

// Brings the first into view, and the others too if they fit.
function bringIntoView(elements) {
  const view = stage.getBoundingClientRect();
  const boxes = elements.map((element) => element.getBoundingClientRect());
  const margin = 30;
  const shift = (low, high, length) => {
    const whole = [Math.min(...boxes.map((box) => box[low])), Math.max(...boxes.map((box) => box[high]))];
    const [from, to] = whole[1] - whole[0] < length - 2 * margin ? whole : [boxes[0][low], boxes[0][high]];
    const inView = from > view[low] + margin && to < view[low] + length - margin;
    return inView ? 0 : (from + to) / 2 - (view[low] + length / 2);
  };
  stage.scrollBy(shift("left", "right", stage.clientWidth), shift("top", "bottom", stage.clientHeight));
}

function pointAt(figure) {
  clearMarks();
  const mark = markFor(figure);
  if (!mark) return;
  mark.classList.add("chosen");
  const inputs = figure.ways.slice(0, 1).flatMap(inputsOf).map(markFor).filter(Boolean);
  for (const input of inputs) input.classList.add("lit");
  if (figure.box && state.sheet.size) {
    const [left, top, right, bottom] = figure.box;
    const [width, height] = state.sheet.size;
    const bands = figure.column ? [[0, top, width, bottom], [left, 0, right, height]] : [];
    $("img", stage).after(...bands.map((box) => placed(make("div", { className: "band" }), box)));
    const pixels = mark.getBoundingClientRect().height - 1;
    if (pixels < ILLEGIBLE) {
      closer = (parseFloat(mark.parentNode.style.width) / 100) * LEGIBLE / Math.max(pixels, 2);
      resize();
    }
  }
  bringIntoView([mark, ...inputs]);
}

function pointAtWords(index) {
  clearMarks();
  const box = state.sheet.passages[index]?.[1];
  const found = box ? placed(make("div"), box) : $(".text", stage)?.children[index];
  if (!found) return;
  found.classList.add("found");
  if (box) $("img", stage)?.after(found);
  bringIntoView([found]);
}

function neighbour(mark, key) {
  const from = mark.getBoundingClientRect();
  const sign = key === "ArrowDown" || key === "ArrowRight" ? 1 : -1;
  const sideways = key === "ArrowLeft" || key === "ArrowRight";
  let best = null;
  let least = Infinity;
  for (const other of $$(".figure", stage)) {
    const to = other.getBoundingClientRect();
    const [down, across] = [to.top - from.top, to.right - from.right];
    const sameLine = Math.abs(down) < from.height / 2;
    const ahead = sideways ? sameLine && sign * across > 0 : !sameLine && sign * down > 0;
    const distance = STEEPNESS * Math.abs(down) + Math.abs(across);
    if (ahead && distance < least) [best, least] = [other, distance];
  }
  return best;
}

// Only the pages with findings are printed. The marked PDF has them all.
function drawForPrint() {
  const cited = new Set($$(".finding", panelOf(state.filing)).map((card) => figures[card.dataset.figure].sheet).filter(Boolean));
  const caption = (sheet) => make("figcaption", {}, [sheet.label, fileOf(sheet)].filter(Boolean).join(" of "));
  const ordered = [...cited].sort((one, other) => one.id - other.id);
  $("#printed").replaceChildren(...ordered.map((sheet) => make("figure", {}, caption(sheet), draw(sheet))));
  for (const list of $$(".of-exhibit, .more", panelOf(state.filing))) list.open = true;
}

$("#larger").onclick = () => setZoom(shownZoom() * ZOOM_STEP);
$("#smaller").onclick = () => setZoom(shownZoom() / ZOOM_STEP);
$("#fit").onclick = () => setZoom(1);
$("#marks").onchange = ({ target }) => stage.classList.toggle("unmarked", !target.checked);
addEventListener("beforeprint", drawForPrint);
addEventListener("afterprint", () => $("#printed").replaceChildren());
