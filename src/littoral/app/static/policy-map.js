import { frame, HATCHED, shape } from "./charts.js";
import { element, keys } from "./dom.js";

const CLASSES = [["Unacceptable", "#d9804f"], ["Acceptable", "#f5df73"], ["Superior", "#3fb393"]];
const [INK, FAILED, PALEST] = ["#1c2733", "#ffffff", 0.4];

function picture({ values, classes, sign }) {
  // Worse values are a little paler, so that a map of one class still shows its slopes.
  const sorted = Float64Array.from(values.flat().filter((value) => value !== null), (value) => sign * value).sort();
  const rank = new Map([...sorted].map((score, at) => [score, (at + 1) / sorted.length]));
  const veil = (value) => `rgb(255 255 255 / ${PALEST * (1 - rank.get(sign * value) ** 2)})`;
  const canvas = element("canvas", { width: values.length, height: values[0].length });
  const pen = canvas.getContext("2d");
  values.forEach((column, across) =>
    column.forEach((value, up) => {
      for (const colour of value === null ? [FAILED] : [CLASSES[classes[across][up]][1], veil(value)]) {
        pen.fillStyle = colour;
        pen.fillRect(across, canvas.height - 1 - up, 1, 1);
      }
    }),
  );
  return canvas.toDataURL();
}

// Lines and not a tint, so that the colour of the class shows between them.
function hatching(fragile, box) {
  const [width, height] = [box.width / fragile.length, box.height / fragile[0].length];
  const strips = fragile.flatMap((column, across) =>
    [...column.map(Number).join("").matchAll(/1+/g)].map(
      ({ 0: cells, index: up }) => `M${box.x + across * width} ${box.y + box.height - up * height}h${width}v${-cells.length * height}h${-width}z`,
    ),
  );
  const tile = { id: "hatch", width: 6, height: 6, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  return [
    shape("pattern", tile, shape("path", { d: "M3 0v6", stroke: INK, "stroke-width": 0.8, opacity: 0.7 })),
    shape("path", { d: strips.join(""), fill: "url(#hatch)", class: "fragile", "pointer-events": "none" }),
  ];
}

function legend({ values }) {
  const range = (colour) => `linear-gradient(90deg, rgb(255 255 255 / ${PALEST}), transparent), ${colour}`;
  const classes = CLASSES.map(([name, colour]) => [name, range(colour)]).reverse();
  const failed = values.flat().includes(null) ? [["Failed", FAILED]] : [];
  const shown = keys([...classes, ...failed, ["Fragile: a small slip changes the class", HATCHED]]);
  shown.append(...["★ Best", "● Most robust", "Paler is worse"].map((words) => element("span", {}, words)));
  return shown;
}

export function policyMap(sweep, onPick) {
  const [[xName, xs], [yName, ys]] = sweep.axes;
  const edges = (axis) => ((half) => [axis[0] - half, axis.at(-1) + half])((axis[1] - axis[0]) / 2);
  const [[left, right], [bottom, top]] = [edges(xs), edges(ys)];
  const { svg, x, y } = frame([480, 430], [left, right], [bottom, top], xName, 66);
  const box = { x: x(left), y: y(top), width: x(right) - x(left), height: y(bottom) - y(top) };
  const image = shape("image", { ...box, href: picture(sweep), preserveAspectRatio: "none" });
  const marker = shape("circle", { r: 10, fill: "none", stroke: "#0072b2", "stroke-width": 2.5, visibility: "hidden" });
  svg.append(image, ...hatching(sweep.fragile, box), shape("text", { x: 4, y: 13, class: "title" }, sweep.outcome));
  svg.append(shape("text", { transform: "translate(11 210) rotate(-90)", "text-anchor": "middle" }, yName));
  for (const [sign, policy] of [["●", sweep.robust], ["★", sweep.best]].filter(([, policy]) => policy)) {
    const place = { x: x(policy[xName]), y: y(policy[yName]) + 6, "text-anchor": "middle", "pointer-events": "none" };
    svg.append(shape("text", { ...place, style: `font-size: 19px; fill: ${INK}; stroke: #fff` }, sign));
  }
  svg.append(marker);
  image.onclick = (event) => {
    const shown = image.getBoundingClientRect();
    const pick = (axis, share) => axis[Math.max(0, Math.min(axis.length - 1, Math.floor(share * axis.length)))];
    const [across, up] = [pick(xs, (event.clientX - shown.left) / shown.width), pick(ys, (shown.bottom - event.clientY) / shown.height)];
    for (const [name, value] of Object.entries({ cx: x(across), cy: y(up), visibility: "visible" })) marker.setAttribute(name, value);
    onPick({ [xName]: across, [yName]: up });
  };
  return [svg, legend(sweep)];
}
