import { element, field, notice, number, table } from "./dom.js";
import { optionControls } from "./options.js";
import { Runner, showDownloads } from "./server.js";
import { sourcePicker } from "./sources.js";

// `experimentOn(source, name)` takes the user on to the Experiment view.
export function assess(view, examples, experimentOn) {
  const runner = new Runner(view.querySelector(".status"));
  const [preview, report, go, downloads] = [".preview", "iframe", ".go", ".downloads"].map((part) => view.querySelector(part));
  const picker = sourcePicker(view, examples, runner, open);
  let source, title, options, layout;

  function fail(message) {
    runner.fail(message, ...(options.pointOut(message) ? ["The controls for this are marked on the left."] : []));
  }

  function showReading(found) {
    options.offer(found);
    const read = found.read?.slice(1).map((row) => row.map((value, column) => (column ? number(value) : value)));
    const tables = [
      found.rows.length ? table(found.rows[0], found.rows.slice(1), "The first rows, as they stand.") : "",
      read?.length ? table(found.read[0], read, `As they were read: ${found.row_count} rows in all.`) : "",
    ];
    preview.lastChild.replaceChildren(notice("plain", found.notes), element("div", { className: "tables" }, ...tables));
    Object.assign(preview, { hidden: false, open: true });
    go.disabled = Boolean(found.problem);
    if (found.problem) fail(found.problem);
    else options.pointOut("");
    report.hidden = true;
    downloads.replaceChildren();
  }

  async function reread() {
    const found = await runner.run({ task: "preview", source, reading: options.entered("reading") });
    if (found) showReading(found);
  }

  async function open(chosen, name) {
    const found = await runner.run({ task: "preview", source: chosen });
    if (!found) return;
    // What is no table at all cannot be corrected here, so the last one stays.
    if (found.problem && !found.rows.length) return runner.fail(found.problem);
    [source, title] = [chosen, name];
    picker.opened(chosen, name);
    // A corrected copy of the same table keeps its options. Another stock must not inherit them.
    const before = layout;
    layout = JSON.stringify([name, found.columns.map((column) => column.name)]);
    if (layout === before) return reread();
    options = optionControls(view);
    for (const part of view.querySelectorAll("aside details")) part.open = false;
    view.querySelector(".setup").hidden = false;
    showReading(found);
  }

  async function testRules(asked) {
    const study = await runner.run({ task: "rules", ...asked });
    if (study) experimentOn(study.source, title);
  }

  let typing;
  field(view, "pasted").oninput = ({ target }) => {
    clearTimeout(typing);
    typing = setTimeout(() => target.value.trim() && picker.upload([new File([target.value], "pasted.csv")]), 400);
  };
  view.querySelector(".reading").onchange = reread;
  view.querySelector(".fit").onchange = () => (report.classList.add("stale"), downloads.replaceChildren());
  go.onclick = async () => {
    const asked = { source, reading: options.entered("reading"), fit: options.entered("fit") };
    const result = await runner.run({ task: "assess", ...asked }, fail);
    if (!result) return;
    options.pointOut(result.warnings.join(" "));
    runner.status.replaceChildren(element("div", { className: "working" }, "Drawing the figures", element("progress")));
    report.onload = () => (runner.status.replaceChildren(), report.classList.remove("stale"));
    Object.assign(report, { src: `api/jobs/${result.job}/report.html`, hidden: false });
    preview.open = false;
    showDownloads(view, result);
    if (result.testable) downloads.lastChild.before(element("button", { onclick: () => testRules(asked) }, "Test harvest rules"));
  };
  return open;
}
