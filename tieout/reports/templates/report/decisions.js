// The reviewer's decisions. They stay in the browser between visits, and are saved in the form that decisions.py reads.
const PROMPTS = {
  ask: "Anything to add to the question?",
  accept: "Give the reason. It is not accepted until it has one.",
  dismiss: "Why? (optional)",
  checked: "How was it checked? (optional)",
};
const PAST = { ask: "Asked", accept: "Accepted", dismiss: "Dismissed", checked: "Checked by hand" };
const NO_STORAGE = "This browser keeps nothing between visits, so save the decisions before you leave.";
const controls = $$(".decide");
// By key. One that was withdrawn stays, with no decision, so that an older copy cannot bring it back.
const records = new Map();
let unsaved = new Set();

function merge(entries) {
  const later = entries.filter((entry) => !records.has(entry.key) || (entry.at || "") > (records.get(entry.key).at || ""));
  for (const entry of later) records.set(entry.key, entry);
  return later;
}

const isComplete = (record) => Boolean(record?.decision) && (record.decision !== "accept" || Boolean(record.note?.trim()));
const decisionOn = (key) => (isComplete(records.get(key)) ? records.get(key).decision : "");

function recall() {
  try {
    const stored = JSON.parse(localStorage.getItem(data.decisions.storage));
    if (!stored) return;
    const newer = new Set(merge(stored.records).map((record) => record.key));
    for (const key of stored.unsaved) if (newer.has(key)) unsaved.add(key);
  } catch {
    tell(NO_STORAGE);
  }
}

function remember() {
  try {
    localStorage.setItem(data.decisions.storage, JSON.stringify({ records: [...records.values()], unsaved: [...unsaved] }));
  } catch {
    tell(NO_STORAGE);
  }
}

function decide(chosen, decision, note) {
  for (const { about, key, name } of chosen.map((control) => control.dataset)) {
    records.set(key, { about, key, name, decision, note, at: new Date().toISOString() });
    unsaved.add(key);
  }
  remember();
  const keys = new Set(chosen.map((control) => control.dataset.key));
  showDecisions(controls.filter((control) => keys.has(control.dataset.key)));
  offerTheSame(chosen[0]);
}

// One misread exhibit can raise a hundred findings. The offer names what it would decide, and touches nothing decided.
function offerTheSame(control) {
  $(".the-same")?.remove();
  const { kind, severity, decision } = control.parentNode.dataset;
  if (!kind || !decision) return;
  const alike = $$(`.finding[data-severity="${severity}"] > .decide`, control.closest("ol"))
    .filter((other) => other.parentNode.dataset.kind === kind && !records.get(other.dataset.key)?.decision);
  if (!alike.length) return;
  const onclick = () => decide(alike, decision, records.get(control.dataset.key).note);
  const label = `Do the same for ${counted(alike.length, `other ${severity}`)} of ${kind}`;
  control.after(make("button", { type: "button", className: "the-same", onclick }, label));
}

function showControl(control) {
  const record = records.get(control.dataset.key);
  const chosen = record?.decision || "";
  for (const button of $$("button", control)) button.setAttribute("aria-pressed", button.value === chosen);
  control.parentNode.dataset.decision = decisionOn(control.dataset.key);
  $(".lapsed", control)?.remove();
  if (!chosen) return $("textarea", control)?.remove();
  const note = $("textarea", control) || control.appendChild(make("textarea", { rows: 1 }));
  Object.assign(note, { placeholder: PROMPTS[chosen], ariaLabel: PROMPTS[chosen], required: chosen === "accept" });
  if (note.value !== (record.note || "")) note.value = record.note || "";
}

// Decisions on what an earlier version of the filing had, and this one has not.
function showEarlier() {
  const present = new Set(controls.map((control) => control.dataset.key));
  const earlier = [...records.values()].filter((record) => isComplete(record) && !present.has(record.key));
  const findings = earlier.filter((record) => record.about === "finding");
  for (const list of $$(".earlier")) {
    list.hidden = !findings.length;
    $("summary", list).textContent = `${counted(findings.length, "finding")} decided earlier, and not found here`;
    $("ul", list).replaceChildren(...findings.map((record) => make("li", {}, make("b", {}, `${PAST[record.decision]}: `), record.name)));
  }
  const changed = new Set(earlier.filter((record) => record.decision === "checked").map((record) => record.name));
  for (const control of controls) {
    if (!changed.has(control.dataset.name) || decisionOn(control.dataset.key)) continue;
    control.append(make("div", { className: "lapsed" }, "Checked before, but its figures have changed since."));
  }
}

function showProgress() {
  const standing = $$(".finding[data-standing]", panelOf(state.filing));
  const decided = standing.filter((card) => card.dataset.decision).length;
  const progress = $("#progress");
  const asked = $$('.finding[data-decision="ask"]', panelOf(state.filing)).length;
  const counts = [standing.length && `${decided} of ${standing.length} decided`, asked && `${asked} to ask`];
  progress.textContent = counts.filter(Boolean).join(", ");
  progress.classList.toggle("done", decided === standing.length && !asked);
  $("#save").textContent = unsaved.size ? `Save decisions (${unsaved.size})` : "Save decisions";
  $("#save").classList.toggle("due", unsaved.size > 0);
}

function showDecisions(changed = controls) {
  changed.forEach(showControl);
  if (changed === controls) showEarlier();
  showProgress();
}

function saveDecisions() {
  const decisions = [...records.values()].filter(isComplete).map((record) => ({ ...record, note: (record.note || "").trim() }));
  const content = new Blob([JSON.stringify({ ...data.decisions.head, decisions }, null, 2), "\n"], { type: "application/json" });
  make("a", { href: URL.createObjectURL(content), download: data.decisions.file }).click();
  unsaved = new Set([...unsaved].filter((key) => records.get(key).decision && !decisionOn(key)));
  tell(unsaved.size ? `Saved, but for ${counted(unsaved.size, "acceptance")} with no reason.` : "");
  remember();
  showProgress();
}

async function loadDecisions(file) {
  const isSound = (entry) => Object.values(entry).every((value) => typeof value === "string")
    && entry.key && data.decisions.choices[entry.about].includes(entry.decision);
  try {
    const content = JSON.parse(await file.text());
    const isOurs = Object.entries(data.decisions.head).every(([key, value]) => content[key] === value);
    if (!isOurs || !content.decisions.every(isSound)) throw new TypeError();
    const later = merge(content.decisions);
    for (const record of later) unsaved.delete(record.key);
    tell(`Loaded ${counted(later.length, "newer decision")}.`);
  } catch {
    return tell(`${file.name} is not a decisions file of version ${data.decisions.head.version}.`);
  }
  remember();
  showDecisions();
  showLetter();
}

$("aside").addEventListener("click", ({ target }) => {
  if (!target.matches(".decide button")) return;
  const control = target.parentNode;
  const withdrawn = target.getAttribute("aria-pressed") === "true";
  // A note goes with its decision: a private reason must not slip into the letter.
  decide([control], withdrawn ? "" : target.value, "");
  if (target.value === "accept") $("textarea", control)?.focus();
});
$("aside").addEventListener("input", ({ target }) => {
  if (target.matches(".decide textarea")) decide([target.parentNode], records.get(target.parentNode.dataset.key).decision, target.value);
});
$("#save").onclick = saveDecisions;
$("#load").onclick = () => $("#loaded").click();
$("#loaded").onchange = async ({ target }) => {
  if (target.files.length) await loadDecisions(target.files[0]);
  target.value = "";
};
addEventListener("storage", () => { // the same report, open in another tab
  recall();
  showDecisions();
});
