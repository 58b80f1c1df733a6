import { curves } from "./charts.js";
import { element, field, notice, number, offer, table } from "./dom.js";
import { policyMap } from "./policy-map.js";
import { Runner, showDownloads } from "./server.js";
import { sharedPicker } from "./sources.js";

function axisChooser(fieldset) {
  const select = element("select", { name: "parameter" });
  const [low, high, count] = ["low", "high", "count"].map((name) => element("input", { name, type: "number", step: "any" }));
  const rows = [["Parameter", select], ["From", low], ["To", high], ["Steps", count]];
  fieldset.append(...rows.map((row) => element("label", {}, ...row)));
  let parameters, side;
  const chosen = () => parameters.find(({ name }) => name === select.value);
  select.onchange = () => {
    const parameter = chosen();
    const most = parameter.whole ? Math.min(parameter.high, parameter.low + side - 1) : parameter.high;
    [low.value, high.value] = [parameter.low, most];
    count.value = parameter.whole ? most - parameter.low + 1 : side;
  };
  return {
    offer(offered, name, steps) {
      [parameters, side] = [offered, steps];
      offer(select, parameters.map(({ name }) => name));
      select.value = name;
      if (name) select.onchange();
    },
    // A count that the user typed stays.
    resize(steps) {
      if (count.valueAsNumber === side && !chosen()?.whole) count.value = steps;
      side = steps;
    },
    range: () => [select.value, `${low.value}:${high.value}:${count.value}`],
  };
}

export function explore(view, examples, shared) {
  const [runner, pointRunner] = [...view.querySelectorAll(".status")].map((status) => new Runner(status));
  const axes = [...view.querySelectorAll(".axis")].map(axisChooser);
  const shown = view.querySelector(".shown");
  const pace = field(view, "pace");
  let paceInExperiment;

  async function showPoint(source, held, point) {
    const settings = { ...held };
    for (const follower of Object.keys(point).flatMap((name) => shared.study.shorthands[name] ?? [])) delete settings[follower];
    const run = await pointRunner.run({ task: "point", source, settings: { ...settings, ...point } });
    if (!run) return shown.replaceChildren();
    const title = Object.entries(point).map(([name, value]) => `${name} = ${number(value)}`).join(", ");
    const panels = element("div", { className: "curves" }, ...curves([["", run]], [240, 160]).slice(0, 4));
    view.querySelector(".point .hint").hidden = true;
    shown.replaceChildren(element("h2", {}, title), notice("warning", run.warnings), panels, table(["Outcome", "Value"], run.outcomes.slice(0, 4)));
  }

  function sayWhatIsHeld() {
    const quick = shared.study?.quick;
    if (quick && shared.settings[quick.name] !== paceInExperiment) {
      paceInExperiment = shared.settings[quick.name];
      pace.value = paceInExperiment ?? quick.quickest;
      pace.onchange();
    }
    const changes = Object.entries(shared.settings).filter(([name]) => name !== quick?.name).map(([name, value]) => `${name} = ${value}`);
    view.querySelector(".held").textContent = changes.length ? `As set in Experiment: ${changes.join(", ")}.` : "";
  }

  function offerPace({ quick }) {
    paceInExperiment = undefined;
    view.querySelector(".pace").hidden = !quick;
    if (!quick) return;
    offer(pace, Object.keys(quick.sides));
    pace.value = quick.quickest;
    view.querySelector(".pace span").textContent = quick.name;
    view.querySelector(".pace .hint").textContent = `${quick.about}. The map starts with "${quick.quickest}", which is far quicker.`;
  }

  pace.onchange = () => axes.forEach((axis) => axis.resize(shared.study.quick.sides[pace.value]));
  field(view, "outcome").onchange = ({ target }) => {
    field(view, "better").value = shared.study.less_is_better.includes(target.value) ? "less" : "more";
  };
  view.querySelector(".go").onclick = async () => {
    const [source, settings, vary] = [shared.source, { ...shared.settings }, Object.fromEntries(axes.map((axis) => axis.range()))];
    if (shared.study.quick) settings[shared.study.quick.name] = pace.value;
    if (Object.keys(vary).length < 2) return runner.fail("Pick two different parameters.");
    if (Object.values(vary).map((range) => range.split(":").map(Number)).some(([low, high]) => !(low < high))) return runner.fail('Make each "From" less than its "To".');
    const judged = { outcome: field(view, "outcome").value, minimize: field(view, "better").value === "less" };
    const sweep = await runner.run({ task: "sweep", source, settings, vary, ...judged });
    if (!sweep) return;
    view.querySelector(".map").replaceChildren(...policyMap(sweep, (point) => showPoint(source, settings, point)));
    // The server has escaped all text in a summary.
    view.querySelector(".summary").innerHTML = sweep.summary;
    shown.replaceChildren();
    view.querySelector(".point .hint").hidden = false;
    showDownloads(view, sweep);
    view.querySelector(".result").hidden = false;
  };
  view.addEventListener("shown", sayWhatIsHeld);
  return sharedPicker(view, examples, runner, shared, () => {
    const numbers = shared.study.parameters.filter(({ choices }) => !choices.length);
    const smooth = numbers.filter(({ name, whole, structural }) => !whole && !structural && !(name in shared.study.shorthands));
    const { quick, grid_side, outcomes } = shared.study;
    axes.forEach((axis, at) => axis.offer(numbers, (smooth[at] ?? numbers[at])?.name, quick?.sides[quick.quickest] ?? grid_side));
    offer(field(view, "outcome"), outcomes);
    field(view, "outcome").dispatchEvent(new Event("change"));
    offerPace(shared.study);
    sayWhatIsHeld();
  });
}
