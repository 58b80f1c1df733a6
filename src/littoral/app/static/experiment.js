import { COLOURS, curves } from "./charts.js";
import { element, field, notice, offer, table } from "./dom.js";
import { Runner, showDownloads } from "./server.js";
import { sharedPicker } from "./sources.js";

const MOST_SLIDERS = 40;

export function experiment(view, examples, shared) {
  const runner = new Runner(view.querySelector(".status"));
  const result = view.querySelector(".result");
  let pins = [];
  let latest = null;
  let startedAt = null;
  let again = false;

  // While a slider moves, one quick run is under way and only the newest wish waits behind it.
  // A slow run is overtaken instead.
  async function redraw() {
    if (startedAt !== null && performance.now() - startedAt < 400) {
      again = true;
      return;
    }
    const mine = (startedAt = performance.now());
    const [source, settings] = [shared.source, { ...shared.settings }];
    const pinned = Object.fromEntries(pins.map(([name, run]) => [name, run.settings]));
    again = false;
    const overtake = setTimeout(() => again && redraw(), 420);
    const run = await runner.run({ task: "run", source, settings, pinned, series: field(view, "series").value || null });
    clearTimeout(overtake);
    if (startedAt !== mine) return;
    startedAt = null;
    result.classList.toggle("stale", !run);
    if (run && source === shared.source) show((latest = { ...run, settings }));
    if (again) redraw();
  }

  function show(run) {
    const runs = [["this run", run], ...pins];
    const rows = run.outcomes.map(([name], row) => [name, ...runs.map(([, one]) => one.outcomes[row]?.[1])]);
    view.querySelector(".curves").replaceChildren(...curves(runs));
    view.querySelector(".outcomes").replaceChildren(notice("warning", run.warnings), table(["Outcome", ...runs.map(([name]) => name)], rows));
    view.querySelector(".unpin").disabled = !pins.length;
    const { quick } = shared.study;
    const slow = quick && run.settings[quick.name] !== quick.quickest;
    view.querySelector(".tip").textContent = slow ? `The curves follow far sooner with "${quick.name}" set to "${quick.quickest}".` : "";
    showDownloads(view, run);
    result.hidden = false;
  }

  function control(parameter) {
    const { name, low, high, choices } = parameter;
    const leader = Object.keys(shared.settings).find((key) => shared.study.shorthands[key]?.includes(name));
    const value = shared.settings[name] ?? shared.settings[leader] ?? parameter.value;
    const box = choices.length ? element("select") : element("input", { placeholder: "auto" });
    const slider = element("input", { type: "range", min: low, max: high, step: parameter.whole ? 1 : "any", hidden: choices.length > 0 });
    const row = element("div", { className: "slider", title: parameter.about }, element("label", {}, element("span", {}, name), box), slider);
    if (choices.length) offer(box, choices);
    box.value = value ?? "";
    slider.value = value ?? low;
    slider.ariaLabel = name;
    row.classList.toggle("changed", name in shared.settings);
    const set = (text) => {
      if (text.trim() === "") delete shared.settings[name];
      else shared.settings[name] = choices.length || Number.isNaN(Number(text)) ? text : Number(text);
      for (const follower of shared.study.shorthands[name] ?? []) delete shared.settings[follower];
      row.classList.toggle("changed", name in shared.settings);
      redraw();
    };
    slider.oninput = () => set((box.value = String(Number(slider.valueAsNumber.toPrecision(3)))));
    slider.onchange = () => name in shared.study.shorthands && listControls();
    box.onchange = () => (set(box.value), listControls());
    return row;
  }

  function listControls() {
    const wanted = field(view, "filter").value.toLowerCase();
    const found = shared.study.parameters.filter(({ name, about }) => `${name} ${about}`.toLowerCase().includes(wanted));
    const more = found.length > MOST_SLIDERS ? `${found.length - MOST_SLIDERS} more: search for them above.` : "";
    view.querySelector(".sliders").replaceChildren(...found.slice(0, MOST_SLIDERS).map(control), element("p", { className: "hint" }, more));
  }

  field(view, "filter").oninput = listControls;
  field(view, "series").onchange = redraw;
  field(view, "scenario").onchange = ({ target }) => {
    shared.settings = { ...shared.study.scenarios[target.value] };
    listControls();
    redraw();
  };
  view.querySelector(".pin").onclick = () => {
    const name = Object.entries(latest.settings).map(([key, value]) => `${key} = ${value}`).join(", ") || "as written";
    pins = [...pins.filter(([other]) => other !== name), [name, latest]].slice(1 - COLOURS.length);
    redraw();
  };
  view.querySelector(".unpin").onclick = () => ((pins = []), redraw());
  view.addEventListener("shown", () => shared.study && !latest && redraw());
  return sharedPicker(view, examples, runner, shared, () => {
    [pins, latest, startedAt] = [[], null, null];
    view.querySelector("h2").textContent = shared.study.title;
    view.querySelector(".about").textContent = shared.study.about;
    field(view, "scenario").value = field(view, "filter").value = "";
    offer(field(view, "scenario"), Object.keys(shared.study.scenarios), "as written");
    offer(field(view, "series"), shared.study.series, "nothing more");
    listControls();
    if (!view.hidden) redraw();
  });
}
