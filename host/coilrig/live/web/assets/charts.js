import { byId, make } from "./dom.js";

// Okabe and Ito's colours, each with a shape or a dash of its own.
const LIGHT = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#555555"];
const DARK = ["#56b4e9", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#f0e442", "#bbbbbb"];
const SYMBOLS = ["circle", "square", "triangle-up", "diamond", "triangle-down", "cross"];
const DASHES = ["solid", "dash", "dot", "dashdot", "solid", "longdash"];
const CONFIG = { staticPlot: true, responsive: true };
const LEGEND_MOST = 12;

export const chartsReady = () => "Plotly" in window;

const colour = (at) =>
  (matchMedia("(prefers-color-scheme: dark)").matches ? DARK : LIGHT)[at % LIGHT.length];

// Plotly reads a little HTML in its labels.
const plain = (text) => text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

function layout(xTitle, yTitle) {
  const style = getComputedStyle(document.body);
  const gridcolor = style.getPropertyValue("--rule");
  const axis = (text) => ({
    title: { text, standoff: 6 }, gridcolor, zeroline: false, automargin: true,
    exponentformat: "none", ticklabelstandoff: 4,
  });
  return {
    font: { family: style.fontFamily, size: 12, color: style.color },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    margin: { l: 58, r: 10, t: 26, b: 38 },
    separators: ".", // and none between thousands
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" },
    xaxis: axis(xTitle),
    yaxis: axis(yTitle),
  };
}

// A chart for each unit: U and the device's other values first, then the channels.
function groups(state) {
  const byUnit = new Map([...state.values].reverse().map(({ unit }) => [unit, []]));
  for (const entry of [...state.values, ...state.channels]) {
    if (entry.key === "p_ambient") continue; // it would flatten the tube's pressure
    byUnit.set(entry.unit, [...(byUnit.get(entry.unit) ?? []), entry]);
  }
  return [...byUnit];
}

export async function drawTrends(trend, state) {
  if (!trend.time.length) return;
  const hours = trend.time.at(-1) - trend.time[0] > 5 * 3600;
  const x = trend.time.map((seconds) => (seconds === null ? null : seconds / (hours ? 3600 : 60)));
  const holder = byId("trend-charts");
  for (const [index, [unit, entries]] of groups(state).entries()) {
    if (!holder.children[index]) holder.append(make("div", entries.length > 3 ? "crowded" : ""));
    const traces = entries.map((entry, at) => ({
      x,
      y: trend.columns[entry.key] ?? [],
      name: plain(entry.label),
      mode: x.length < 3 ? "lines+markers" : "lines",
      line: { color: colour(at), dash: DASHES[at % DASHES.length], width: 1.8 },
    }));
    const look = layout(`run time (${hours ? "h" : "min"})`, plain(unit));
    if (x.length > 1) look.xaxis.range = [x[0], x.at(-1)];
    if (traces.every(({ y }) => y.every((value) => value === null))) {
      Object.assign(look.yaxis, { showticklabels: false, showgrid: false });
      look.annotations = [{ text: "no values", showarrow: false, xref: "paper", yref: "paper" }];
    }
    Plotly.react(holder.children[index], traces, look, CONFIG);
    await new Promise((resolve) => setTimeout(resolve));
  }
}

export function drawWilson({ series = [], exponent, x_title, y_title }) {
  byId("wilson").hidden = !series.length;
  byId("no-points").hidden = series.length > 0;
  if (!series.length) return;
  const traces = series.flatMap(({ name, x, y, line }, at) => {
    const color = colour(at);
    const marker = { color, size: 9, symbol: SYMBOLS[at % SYMBOLS.length] };
    const points = { x, y: y.map((r) => 1000 * r), name: plain(name), mode: "markers", marker };
    if (!line) return [points];
    const ends = [Math.min(...x), Math.max(...x)];
    const fitted = ends.map((end) => 1000 * (line.intercept + line.slope * end));
    const fit = { x: ends, y: fitted, mode: "lines", line: { color, width: 1.5 } };
    return [{ ...fit, showlegend: false }, points];
  });
  const power = `<sup>−${exponent}</sup>`;
  const look = layout(`(${plain(x_title)})${power}`, plain(y_title));
  look.showlegend = series.length <= LEGEND_MOST;
  Plotly.react(byId("wilson"), traces, look, CONFIG);
}
