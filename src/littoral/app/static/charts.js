import { element, keys, number } from "./dom.js";

export const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#6b7785"];
export const HATCHED = "repeating-linear-gradient(135deg, #1c2733 0 1px, #fff 1px 4.5px)";

export function shape(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function ticks(low, high, most) {
  const rough = (high - low) / most;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((size) => size * unit >= rough);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, at) => (first + at) * step);
}

// One axis has one notation, which its largest value decides.
function brief(value, ends) {
  const size = Math.max(...ends.map(Math.abs));
  return size >= 1e4 && size < 1e15 ? value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 4 }) : number(value).replace(",", "");
}

function extent(values) {
  const known = values.filter((value) => value !== null);
  const [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 1];
  // Zero throughout is most often a chance or an amount, which cannot be negative.
  if (low === 0 && high === 0) return [0, 1];
  const margin = Math.max(1e-3 * Math.max(Math.abs(low), Math.abs(high)) - (high - low) / 2, 0);
  return [low - margin, high + margin];
}

// Axes with ticks, in a box of this size. Gives the picture and the scales.
export function frame([width, height], [left, right], [bottom, top], xLabel, pad = 50) {
  const x = (value) => pad + ((value - left) / (right - left)) * (width - pad - 12);
  const y = (value) => height - 34 - ((value - bottom) / (top - bottom)) * (height - 34 - 24);
  const svg = shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img" });
  for (const tick of ticks(bottom, top, 5)) {
    svg.append(shape("path", { d: `M${pad} ${y(tick)}H${width - 12}`, stroke: "#e6eaee" }));
    svg.append(shape("text", { x: pad - 5, y: y(tick) + 4, "text-anchor": "end" }, brief(tick, [bottom, top])));
  }
  for (const tick of ticks(left, right, 5)) svg.append(shape("text", { x: x(tick), y: height - 19, "text-anchor": "middle" }, brief(tick, [left, right])));
  svg.append(shape("text", { x: (width + pad) / 2, y: height - 4, "text-anchor": "middle" }, xLabel));
  return { svg, x, y };
}

// A panel per series, with a line per run. `runs` are [name, view] pairs, the first on top.
export function curves(runs, size = [320, 190]) {
  const panels = Object.keys(runs[0][1].curves).map((title) => {
    const lines = runs.map(([, run], at) => [run.time, run.curves[title], COLOURS[at % COLOURS.length]]).filter((line) => line[1]);
    const spans = [0, 1].map((part) => extent(lines.flatMap((line) => line[part])));
    const { svg, x, y } = frame(size, ...spans, runs[0][1].time_label);
    svg.append(shape("text", { x: 4, y: 13, class: "title" }, title));
    for (const [time, values, stroke] of lines.reverse()) {
      const moves = values.map((value, at) => (value === null ? "" : `${at && values[at - 1] !== null ? "L" : "M"}${x(time[at]).toFixed(1)} ${y(value).toFixed(1)}`));
      svg.append(shape("path", { d: moves.join(""), stroke, fill: "none", "stroke-width": 1.7, class: "curve" }));
    }
    return element("div", {}, svg);
  });
  return runs.length > 1 ? [keys(runs.map(([name], at) => [name, COLOURS[at % COLOURS.length]])), ...panels] : panels;
}
