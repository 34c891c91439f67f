// The letter as it stands. It chooses its questions as reports/letter/ does, and a test holds the two together.
function showLetter() {
  const panel = panelOf(state.filing);
  const keyOf = (card) => $(".decide", card).dataset.key;
  const marked = new Set($$('.finding[data-decision="ask"]', panel).map(keyOf));
  const undecided = $$('.finding[data-standing][data-decision=""]', panel).map(keyOf);
  const findings = marked.size ? marked : new Set(undecided);
  for (const question of $$(".letter li[data-key]", panel)) {
    const { about, key } = question.dataset;
    const decision = decisionOn(key);
    question.hidden = !{ finding: findings.has(key), table: decision === "ask", source: decision !== "dismiss" }[about];
    const added = $(".added", question);
    added.textContent = decision ? (records.get(key).note || "").trim() : "";
    added.hidden = !added.textContent;
  }
  const any = Boolean($(".letter li:not([hidden])", panel));
  $(".if-any", panel).hidden = !any;
  $(".if-none", panel).hidden = any;
  const omitted = undecided.length ? `, and omits ${counted(undecided.length, "undecided finding")}` : "";
  $(".chosen-by", panel).textContent = marked.size
    ? `The letter asks what you marked to ask${omitted}.`
    : "No finding is marked to ask, so the letter has every error and warning that stands.";
}

function letterText(letter) {
  const lines = (element) => element.innerText.split("\n").filter(Boolean).join("\n   ");
  const blocks = [...letter.children].filter((block) => !block.hidden).flatMap((block) => (
    block.matches("ol") ? $$("li:not([hidden])", block).map((question, at) => `${at + 1}. ${lines(question)}`) : [block.innerText]));
  return `${blocks.join("\n\n")}\n`;
}

for (const button of $$(".copy")) {
  button.onclick = async () => {
    const letter = $(".letter", button.closest("section"));
    try {
      await navigator.clipboard.writeText(letterText(letter));
      tell("Copied.");
    } catch {
      getSelection().selectAllChildren(letter);
      tell("The letter is selected: copy it from here.");
    }
  };
}
