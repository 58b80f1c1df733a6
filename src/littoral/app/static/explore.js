import { curves, frame, shape } from "./charts.js";
import { element, field, keys, notice, number, offer, table } from "./dom.js";
import { Runner, showDownloads } from "./server.js";
import { sharedPicker } from "./sources.js";

const CLASSES = [["Unacceptable", "#dd946b"], ["Acceptable", "#fbf0b8"], ["Superior", "#5fbfa3"]];
const [FRAGILE, FAILED] = ["#1c273348", "#ffffff"];

function axisChooser(fieldset) {
  const select = element("select", { name: "parameter" });
  const [low, high, count] = ["low", "high", "count"].map((name) => element("input", { name, type: "number", step: "any" }));
  const rows = [["Parameter", select], ["From", low], ["To", high], ["Steps", count]];
  fieldset.append(...rows.map((row) => element("label", {}, ...row)));
  return {
    offer(parameters, chosen, side) {
      offer(select, parameters.map(({ name }) => name));
      select.onchange = () => {
        const parameter = parameters.find(({ name }) => name === select.value);
        const most = parameter.whole ? Math.min(parameter.high, parameter.low + side - 1) : parameter.high;
        [low.value, high.value] = [parameter.low, most];
        count.value = parameter.whole ? most - parameter.low + 1 : side;
      };
      select.value = chosen;
      if (chosen) select.onchange();
    },
    range: () => [select.value, `${low.value}:${high.value}:${count.value}`],
  };
}

function picture({ values, classes, fragile }) {
  // Within a class, lower values are paler, so that a map of one class still shows its slopes.
  const sorted = Float64Array.from(values.flat().filter((value) => value !== null)).sort();
  const rank = new Map([...sorted].map((value, at) => [value, (at + 1) / sorted.length]));
  const veil = (value) => `rgb(255 255 255 / ${0.85 * (1 - rank.get(value) ** 2)})`;
  const canvas = element("canvas", { width: values.length, height: values[0].length });
  const pen = canvas.getContext("2d");
  values.forEach((column, across) =>
    column.forEach((value, up) => {
      const coats = value === null ? [FAILED] : [CLASSES[classes[across][up]][1], veil(value)];
      for (const colour of fragile[across][up] ? [...coats, FRAGILE] : coats) {
        pen.fillStyle = colour;
        pen.fillRect(across, canvas.height - 1 - up, 1, 1);
      }
    }),
  );
  return canvas.toDataURL();
}

function policyMap(sweep, onPick) {
  const [[xName, xs], [yName, ys]] = sweep.axes;
  const edges = (axis) => ((half) => [axis[0] - half, axis.at(-1) + half])((axis[1] - axis[0]) / 2);
  const [[left, right], [bottom, top]] = [edges(xs), edges(ys)];
  const { svg, x, y } = frame([480, 430], [left, right], [bottom, top], xName, 66);
  const box = { x: x(left), y: y(top), width: x(right) - x(left), height: y(bottom) - y(top) };
  const image = shape("image", { ...box, href: picture(sweep), preserveAspectRatio: "none" });
  const marker = shape("circle", { r: 7, fill: "none", stroke: "#0072b2", "stroke-width": 2.5, visibility: "hidden" });
  svg.append(image, shape("text", { x: 4, y: 13, class: "title" }, sweep.outcome));
  svg.append(shape("text", { transform: "translate(11 210) rotate(-90)", "text-anchor": "middle" }, yName));
  for (const [sign, policy] of [["●", sweep.robust], ["★", sweep.best]].filter(([, policy]) => policy)) {
    const place = { x: x(policy[xName]), y: y(policy[yName]) + 6, "text-anchor": "middle", "pointer-events": "none" };
    svg.append(shape("text", { ...place, style: "font-size: 19px; fill: #1c2733; stroke: #fff" }, sign));
  }
  svg.append(marker);
  image.onclick = (event) => {
    const shown = image.getBoundingClientRect();
    const pick = (axis, share) => axis[Math.max(0, Math.min(axis.length - 1, Math.floor(share * axis.length)))];
    const [across, up] = [pick(xs, (event.clientX - shown.left) / shown.width), pick(ys, (shown.bottom - event.clientY) / shown.height)];
    for (const [name, value] of Object.entries({ cx: x(across), cy: y(up), visibility: "visible" })) marker.setAttribute(name, value);
    onPick({ [xName]: across, [yName]: up });
  };
  const legend = keys([...[...CLASSES].reverse(), ["Fragile", FRAGILE]]);
  legend.append(element("span", {}, "★ Best"), element("span", {}, "● Most robust"), element("span", {}, "Paler: lower. White: failed"));
  return [svg, legend];
}

export function explore(view, examples, shared) {
  const [runner, pointRunner] = [...view.querySelectorAll(".status")].map((status) => new Runner(status));
  const axes = [...view.querySelectorAll(".axis")].map(axisChooser);
  const shown = view.querySelector(".shown");

  async function showPoint(source, held, point) {
    const settings = { ...held };
    for (const follower of Object.keys(point).flatMap((name) => shared.study.shorthands[name] ?? [])) delete settings[follower];
    const run = await pointRunner.run({ task: "point", source, settings: { ...settings, ...point } });
    if (!run) return shown.replaceChildren();
    const title = Object.entries(point).map(([name, value]) => `${name} = ${number(value)}`).join(", ");
    const panels = element("div", { className: "curves" }, ...curves([["", run]], [240, 160]).slice(0, 4));
    shown.replaceChildren(element("h2", {}, title), notice("warning", run.warnings), panels, table(["Outcome", "Value"], run.outcomes.slice(0, 4)));
  }

  function sayWhatIsHeld() {
    const changes = Object.entries(shared.settings).map(([name, value]) => `${name} = ${value}`);
    view.querySelector(".held").textContent = changes.length ? `As set in Experiment: ${changes.join(", ")}.` : "";
  }

  view.querySelector(".go").onclick = async () => {
    const [source, settings, vary] = [shared.source, { ...shared.settings }, Object.fromEntries(axes.map((axis) => axis.range()))];
    if (Object.keys(vary).length < 2) return runner.fail("Pick two different parameters.");
    if (Object.values(vary).map((range) => range.split(":").map(Number)).some(([low, high]) => !(low < high))) return runner.fail('Make each "From" less than its "To".');
    const judged = { outcome: field(view, "outcome").value, minimize: field(view, "better").value === "less" };
    const sweep = await runner.run({ task: "sweep", source, settings, vary, ...judged });
    if (!sweep) return;
    view.querySelector(".map").replaceChildren(...policyMap(sweep, (point) => showPoint(source, settings, point)));
    // The server has escaped all text in a summary.
    view.querySelector(".summary").innerHTML = sweep.summary;
    shown.replaceChildren();
    showDownloads(view, sweep);
    view.querySelector(".result").hidden = false;
  };
  view.addEventListener("shown", sayWhatIsHeld);
  return sharedPicker(view, examples, runner, shared, () => {
    const numbers = shared.study.parameters.filter(({ choices }) => !choices.length);
    const smooth = numbers.filter(({ name, whole, structural }) => !whole && !structural && !(name in shared.study.shorthands));
    axes.forEach((axis, at) => axis.offer(numbers, (smooth[at] ?? numbers[at])?.name, shared.study.grid_side));
    offer(field(view, "outcome"), shared.study.outcomes);
    sayWhatIsHeld();
  });
}
