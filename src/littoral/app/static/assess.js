import { element, field, notice, number, offer, table } from "./dom.js";
import { Runner, showDownloads } from "./server.js";
import { sourcePicker } from "./sources.js";

export function assess(view, examples) {
  const runner = new Runner(view.querySelector(".status"));
  const [preview, report, go] = [".preview", "iframe", ".go"].map((part) => view.querySelector(part));
  const picker = sourcePicker(view, examples, runner, open);
  let source = null;

  function entered(part) {
    const given = [...view.querySelectorAll(`.${part} [name]`)].filter((input) => input.value !== "");
    return Object.fromEntries(given.map((input) => [input.name, input.type === "number" ? input.valueAsNumber : input.value]));
  }

  function clearResult() {
    report.hidden = true;
    view.querySelector(".downloads").replaceChildren();
  }

  function showReading(found) {
    for (const select of view.querySelectorAll(".column")) offer(select, found.headers, "automatic");
    offer(field(view, "sheet"), found.sheets, "automatic");
    if (!field(view, "stock").value) offer(field(view, "stock"), found.stocks.length > 1 ? found.stocks : [], "choose");
    for (const name of ["sheet", "stock"]) field(view, name).parentNode.hidden = field(view, name).length < 3;
    const read = found.read?.slice(1).map((row) => row.map((value, column) => (column ? number(value) : value)));
    const tables = [
      found.rows.length ? table(found.rows[0], found.rows.slice(1), "The first rows, as they stand.") : "",
      read ? table(found.read[0], read, `As they were read: ${found.row_count} rows in all.`) : "",
    ];
    preview.lastChild.replaceChildren(notice("plain", found.notes), element("div", { className: "pair" }, ...tables));
    Object.assign(preview, { hidden: false, open: true });
    go.disabled = Boolean(found.problem);
    if (found.problem) runner.fail(found.problem);
    clearResult();
  }

  async function open(chosen, name) {
    const found = await runner.run({ task: "preview", source: chosen });
    if (!found) return;
    // What is no table at all cannot be corrected here, so the last one stays.
    if (found.problem && !found.rows.length) return runner.fail(found.problem);
    source = chosen;
    picker.opened(chosen, name);
    for (const select of view.querySelectorAll(".reading select")) select.value = "";
    for (const part of view.querySelectorAll("fieldset")) part.hidden = false;
    showReading(found);
  }

  let typing;
  field(view, "pasted").oninput = ({ target }) => {
    clearTimeout(typing);
    typing = setTimeout(() => target.value.trim() && picker.upload([new File([target.value], "pasted.csv")]), 400);
  };
  view.querySelector(".reading").onchange = async () => {
    const found = await runner.run({ task: "preview", source, reading: entered("reading") });
    if (found) showReading(found);
  };
  view.querySelector(".fit").onchange = () => report.classList.add("stale");
  go.onclick = async () => {
    const result = await runner.run({ task: "assess", source, reading: entered("reading"), fit: entered("fit") });
    if (!result) return;
    runner.status.replaceChildren(element("div", { className: "working" }, "Drawing the figures", element("progress")));
    report.onload = () => (runner.status.replaceChildren(), report.classList.remove("stale"));
    Object.assign(report, { src: `api/jobs/${result.job}/report.html`, hidden: false });
    preview.open = false;
    showDownloads(view, result);
  };
  return open;
}
