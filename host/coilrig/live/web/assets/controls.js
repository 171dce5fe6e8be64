import { byId, fill, make, setText } from "./dom.js";

const REPLY_MS = 12000;

let shown = null; // the state on the screen
let refresh = () => {};
let busy = false;
let replyTimer = 0;

// The token is the address's fragment, which a browser never sends by itself.
const token = () => location.hash.slice(1);

async function act(action) {
  if (busy) return false;
  busy = true;
  let answer;
  try {
    const response = await fetch("action", {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-Coilrig-Token": token() },
      body: JSON.stringify(action),
      signal: AbortSignal.timeout(30000),
    });
    answer = await response.json();
  } catch {
    answer = { error: "the recorder did not answer; check whether it was done" };
  }
  busy = false;
  setText("reply", answer.error ?? answer.done);
  byId("reply").className = answer.error ? "bad" : "good";
  if (answer.error) byId("reply").scrollIntoView({ block: "nearest" });
  clearTimeout(replyTimer);
  replyTimer = setTimeout(() => setText("reply", ""), REPLY_MS);
  refresh();
  return !answer.error;
}

// The second click of a double click would land on the next point.
function onClick(button, action) {
  button.addEventListener("click", (event) => {
    const chosen = event.detail < 2 && action();
    if (chosen) act(chosen);
  });
  return button;
}

function onSubmit(form, action) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (await act(action(form.querySelector("input").value))) form.reset();
  });
  return form;
}

function entryForm({ key, label, unit }) {
  const input = Object.assign(make("input"), {
    inputMode: "decimal", required: true, maxLength: 40, autocomplete: "off",
    placeholder: `${label}, ${unit}`, ariaLabel: `${label} in ${unit}`,
  });
  const form = make("form", "row", input, make("button", "", "Set"));
  return onSubmit(form, (text) => ({ name: "set", quantity: key, text }));
}

// The point is that of the moment when typing began, and can be changed beside the amount.
function weighingForm() {
  const field = (name, ariaLabel, more) =>
    Object.assign(make("input"), { name, ariaLabel, required: true, autocomplete: "off", ...more });
  const text = field("text", "Condensate and its time", {
    maxLength: 60, placeholder: "Condensate: 250 g in 120 s",
  });
  const point = field("point", "Point weighed", { type: "number", min: 1 });
  point.style.flex = "0 0 4.5em";
  point.addEventListener("input", () => { point.dataset.chosen = "yes"; });
  const form = make("form", "row", text, "point", point, make("button", "", "Weigh"));
  form.addEventListener("reset", () => { delete point.dataset.chosen; });
  Object.assign(form, { id: "weigh", hidden: true });
  return onSubmit(form, (typed) => ({ name: "weigh", text: typed, point: Number(point.value) }));
}

export function pointButton({ number, state }) {
  if (state === "next") return "";
  const redo = state !== "to do";
  const question = `Drop point ${number} and take it again?`;
  return onClick(make("button", "changes", redo ? "Redo" : "Go"), () =>
    (state !== "taken" || confirm(question)) && { name: redo ? "redo" : "aim", point: number });
}

export function showControls(state) {
  shown = state;
  const { campaign } = state;
  document.body.classList.toggle("view-only", !token());
  byId("start").hidden = Boolean(campaign) || !state.has_plan;
  for (const id of ["accept", "redo", "skip"]) byId(id).hidden = !campaign;
  byId("accept").disabled = Boolean(state.stale);
  byId("skip").disabled = !campaign?.target && !campaign?.checking;
  byId("check").hidden = !campaign?.can_check;
  byId("weigh").hidden = !campaign?.weigh;
  const weighing = byId("weigh").elements;
  if (!weighing.text.value && !weighing.point.dataset.chosen) {
    weighing.point.value = campaign?.weigh ?? "";
  }
  byId("redo").disabled = !campaign?.redo;
  setText("redo", campaign?.redo ? `Redo ${campaign.redo}` : "Redo");
  const manual = state.channels.filter((channel) => channel.manual);
  fill("entries", manual.map(({ key, label, unit }) => ({ key, label, unit })), entryForm);
  // A note stays with the point that was in hand when its typing began.
  const note = byId("note").elements.text;
  if (!note.value) {
    note.dataset.point = campaign?.target ?? "";
    note.placeholder = campaign?.target ? `Note on point ${campaign.target}` : "Note on the run";
  }
}

export function wireControls(afterAction) {
  refresh = afterAction;
  const check = Object.assign(make("button", "", "No-heat check"), { id: "check", hidden: true });
  byId("skip").after(onClick(check, () => ({ name: "check" })));
  byId("note").before(weighingForm());
  const seen = () => ({ turn: shown.campaign.turn, target: shown.campaign.target });
  for (const name of ["accept", "skip"]) onClick(byId(name), () => ({ name, ...seen() }));
  onClick(byId("redo"), () => ({ name: "redo", point: shown.campaign.redo }));
  onClick(byId("start"), () => ({ name: "start" }));
  onClick(byId("go"), () => ({ name: "aim", point: shown.best.number }));
  const warning = "End guiding? The analysis will then find steady windows itself, " +
    "and not use the points taken, until you start again.";
  onClick(byId("stop"), () => confirm(warning) && { name: "stop" });
  onSubmit(byId("note"), (text) => ({
    name: "note", text, point: Number(byId("note").elements.text.dataset.point) || null,
  }));
}
