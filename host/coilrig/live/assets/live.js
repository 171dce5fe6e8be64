import { chartsReady, drawTrends, drawWilson } from "./charts.js";
import { pointButton, showControls, wireControls } from "./controls.js";
import { byId, fill, make, setText } from "./dom.js";

const POLL_MS = 700;
const RETRY_MS = 3000;
const TREND_MS = 3000;
const PATIENCE_MS = 5000;

let state = null;
let heardAt = Date.now();
let span = "4 h";
let wake = () => {};
const drawn = { points: null, trend: null, trendAt: 0 };

async function get(path) {
  const response = await fetch(path, { signal: AbortSignal.timeout(2 * PATIENCE_MS) });
  if (!response.ok) throw new Error(`${path}: ${response.status}`);
  return response.json();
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
  byId("dwell").hidden = !campaign?.target;
  byId("dwell").value = prompt.fraction;
  fill("cautions", cautions, (text) => make("li", "", text));
}

function showInsight({ points, campaign, constants, remarks, best }) {
  const basis = campaign ? "taken" : "seen steady";
  setText("basis", points ? `${points} point${points > 1 ? "s" : ""} ${basis}` : "");
  byId("known").hidden = !constants.length;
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

async function showCharts() {
  const { revision, sample, ended } = state;
  const pointsKey = `${revision} ${chartsReady()}`;
  if (drawn.points !== pointsKey) {
    const { plan, wilson } = await get("points");
    byId("plan").hidden = !plan.length;
    fill("points", plan, pointItem);
    if (chartsReady()) drawWilson(wilson);
    drawn.points = pointsKey;
  }
  const trendKey = JSON.stringify([span, sample, state.link.recorded, state.prompt.text, ended]);
  const due = ended || Date.now() - drawn.trendAt > TREND_MS;
  if (chartsReady() && due && drawn.trend !== trendKey) {
    drawTrends(await get(`trend?span=${encodeURIComponent(span)}`), state);
    Object.assign(drawn, { trend: trendKey, trendAt: Date.now() });
  }
}

// It runs apart from the polling, so that an answer that never comes is noticed too.
function checkSilence() {
  const silent = Date.now() - heardAt;
  if (silent < PATIENCE_MS || state?.ended) return;
  showStale(`no answer from the recorder since ${new Date(heardAt).toLocaleTimeString()}`);
  showGuide({ prompt: { phase: "waiting", text: "waiting for the recorder", fraction: 0 },
    campaign: state?.campaign, cautions: [] });
  fill("link", [], null);
}

async function poll() {
  for (;;) {
    let pause = POLL_MS;
    try {
      state = await get("state");
      heardAt = Date.now();
      show();
      if (!document.hidden) await showCharts();
    } catch (error) {
      if (error.name !== "TimeoutError" && !/fetch|load|network/i.test(error.message)) {
        console.error(error);
      }
      pause = RETRY_MS;
    }
    if (state?.ended || document.hidden) pause = RETRY_MS;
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
