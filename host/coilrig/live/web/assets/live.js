import { chartsReady, drawTrends, drawWilson } from "./charts.js";
import { pointButton, showControls, wireControls } from "./controls.js";
import { byId, fill, make, setText } from "./dom.js";

const POLL_MS = 700;
const RETRY_MS = 3000;
const TREND_MS = 3000;
const PATIENCE_MS = 6000;

let state = null;
let heardAt = Date.now();
let span = "4 h";
let drawing = false;
let wake = () => {};
const drawn = { points: null, trend: null, trendAt: 0 };

// Null if the recorder does not answer.
async function get(path) {
  try {
    const response = await fetch(path, { signal: AbortSignal.timeout(2 * PATIENCE_MS) });
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

function showStale(reason) {
  document.body.classList.toggle("stale", Boolean(reason));
  byId("stale").hidden = !reason;
  setText("stale", reason ? `Not live: ${reason}` : "");
}

function showLink({ link, run, ended }) {
  const count = (key) => [link[key] && key === "dropped" ? "bad" : "",
    `${key} ${link[key]?.toLocaleString("en") ?? "–"}`];
  const status = link.up ? ["good", "link up"] : ["bad", "link down"];
  const parts = [ended ? ["", "ended"] : status, ["", run]];
  parts.push(...["recorded", "waiting", "spooled", "dropped"].map(count));
  fill("link", parts, ([kind, text]) => make("span", kind, text));
  byId("link").title = link.problem || link.source;
}

function showGuide({ prompt, campaign, cautions }) {
  byId("guide").dataset.phase = prompt.phase;
  setText("prompt", prompt.text);
  setText("target", campaign?.title ?? "");
  setText("latest", campaign?.progress ?? "");
  setText("settings", campaign?.settings.join(", ") ?? "");
  byId("dwell").hidden = !campaign?.target;
  byId("dwell").value = prompt.fraction;
  fill("cautions", cautions, (text) => make("li", "", text));
}

function showInsight({ points, campaign, constants, remarks, best }) {
  const basis = campaign ? "taken" : "seen steady";
  setText("basis", points ? `${points} point${points > 1 ? "s" : ""} ${basis}` : "");
  byId("known").hidden = !constants.length;
  byId("apparent").hidden = !constants[0]?.apparent;
  fill("constants", constants, ({ name, text, interval }) =>
    make("tr", "", make("td", "", name), make("td", "number", text), make("td", "", interval)));
  fill("remarks", remarks, (text) => make("li", "", text));
  byId("best").hidden = !best;
  setText("best-text", best?.text ?? "");
  byId("go").hidden = !best || best.number === campaign?.target;
}

function tile({ key, label, text, unit }) {
  const element = make("div", "tile", make("span", "", label), make("b", "", text),
    make("span", "", unit));
  element.dataset.key = key;
  return element;
}

function channelRow({ key, label, text, unit, health, movement, moving }) {
  const row = make("tr", "", make("td", "", label), make("td", "number", text),
    make("td", "faint", unit), make("td", health === "ok" ? "good" : "bad", health),
    make("td", moving ? "warning" : "faint", movement));
  row.dataset.key = key;
  return row;
}

function pointItem(point) {
  const { number, settings, state: stage, flags, note } = point;
  const words = make("small", stage === "taken" ? "good" : "faint", stage,
    make("span", "warning", flags.map((flag) => ` · ${flag}`).join("")));
  const about = make("div", "", settings, words, note && make("small", "", note));
  return make("li", stage === "next" ? "next" : "", make("b", "", String(number)), about,
    pointButton(point));
}

function show() {
  document.title = `${state.alarms.length ? "ALARM · " : ""}${state.rig.name} · coilrig`;
  document.body.classList.toggle("ended", state.ended);
  setText("name", state.rig.name);
  showStale(state.stale);
  showLink(state);
  fill("alarms", state.alarms, (text) => make("li", "", `Alarm: ${text}`));
  fill("values", state.values, tile);
  fill("channels", state.channels, channelRow);
  fill("notes", [...state.notes].reverse(), ({ time, level, text }) =>
    make("li", level, make("time", "", time), text));
  showGuide(state);
  showInsight(state);
  showControls(state);
}

async function showPoints() {
  const key = `${state.revision} ${chartsReady()}`;
  const points = drawn.points !== key && await get("points");
  if (!points) return;
  drawn.points = key;
  byId("plan").hidden = !points.plan.length;
  fill("points", points.plan, pointItem);
  if (chartsReady()) drawWilson(points.wilson);
}

async function showTrends() {
  const key = JSON.stringify([span, state.link.recorded, state.prompt.text, state.ended]);
  const due = chartsReady() && drawn.trend !== key && Date.now() - drawn.trendAt > TREND_MS;
  const trend = due && await get(`trend?span=${encodeURIComponent(span)}`);
  if (!trend) return;
  await drawTrends(trend, state);
  Object.assign(drawn, { trend: key, trendAt: Date.now() });
}

// The numbers do not wait for the charts, which take a slow phone a while.
async function showCharts() {
  if (drawing || document.hidden) return;
  drawing = true;
  if (state.ended) drawn.trendAt = 0;
  try {
    await showPoints();
    await showTrends();
  } finally {
    drawing = false;
  }
}

// It runs apart from the polling, so that an answer that never comes is noticed too.
function checkSilence() {
  const silent = Date.now() - heardAt;
  if (silent < PATIENCE_MS || state?.ended) return;
  showStale(`no word from the recorder since ${new Date(heardAt).toLocaleTimeString("en-GB")}`);
  showGuide({ prompt: { phase: "waiting", text: "waiting for the recorder", fraction: 0 },
    campaign: state?.campaign, cautions: [] });
  fill("link", ["link unknown"], (text) => make("span", "bad", text));
}

async function poll() {
  for (;;) {
    const answer = await get("state");
    if (answer) {
      state = answer;
      heardAt = Date.now();
      show();
      showCharts();
    }
    const pause = !answer || state.ended || document.hidden ? RETRY_MS : POLL_MS;
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, pause);
    });
  }
}

function redraw() {
  Object.assign(drawn, { points: null, trend: null, trendAt: 0 });
  wake();
}

for (const button of byId("spans").children) {
  button.addEventListener("click", () => {
    span = button.textContent;
    for (const other of byId("spans").children) other.ariaPressed = String(other === button);
    redraw();
  });
}
byId("plotly").addEventListener("load", redraw);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
document.addEventListener("visibilitychange", () => {
  checkSilence();
  wake();
});
wireControls(() => wake());
setInterval(checkSilence, 1000);
poll();
