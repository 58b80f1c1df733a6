// Users' words go in as text nodes, so that they can never become markup.

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function number(value) {
  if (value === null) return "";
  if (typeof value !== "number") return value;
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) return value.toExponential(2);
  return value.toLocaleString("en", size >= 1e4 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 5 });
}

export function table(header, rows, caption = "") {
  const cell = (tag) => (text, column) => element(tag, { className: column ? "n" : "" }, String(text ?? ""));
  const line = (tag, cells) => element("tr", {}, ...cells.map(cell(tag)));
  const body = [element("caption", {}, caption), line("th", header), ...rows.map((row) => line("td", row))];
  return element("div", { className: "littoral" }, element("div", { className: "scroll" }, element("table", {}, ...body)));
}

export function notice(tone, lines) {
  const box = element("div", { className: `notice ${tone}`, role: tone === "bad" ? "alert" : "note" });
  box.append(...lines.map((line) => element("div", {}, line)));
  return element("div", { className: "littoral", hidden: !lines.length }, box);
}

export function keys(colours) {
  const key = ([name, colour]) => element("span", {}, element("i", { style: `background: ${colour}` }), name);
  return element("div", { className: "keys" }, ...colours.map(key));
}

// Keeps the present choice if it is still on offer.
export function offer(select, choices, blank = null) {
  const chosen = select.value;
  const options = choices.map((choice) => new Option(choice, choice));
  select.replaceChildren(...(blank === null ? [] : [new Option(blank, "")]), ...options);
  if (choices.includes(chosen)) select.value = chosen;
}

export function field(view, name) {
  return view.querySelector(`[name=${name}]`);
}
