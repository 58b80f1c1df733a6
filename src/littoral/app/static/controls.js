// Controls for a command's flags. Each has `parts` to show, `value()`, which is null until
// something is entered, and perhaps `offer(found)`, which takes choices from a file's preview.
import { element, offer } from "./dom.js";

let lists = 0;

// A choice that has left the list stays until it is changed, since it is still being sent.
function offerKeeping(select, choices, blank) {
  offer(select, [...new Set([...choices, select.value])].filter(Boolean), blank);
}

function suggesting(input) {
  const list = element("datalist", { id: `suggestions-${++lists}` });
  input.setAttribute("list", list.id);
  return list;
}

export const fixed = (blank, choices) => (name) => {
  const select = element("select", { name }, new Option(blank, ""), ...Object.entries(choices).map(([value, words]) => new Option(words, value)));
  return { parts: [select], value: () => select.value || null };
};

export const choice = (choices, blank = "automatic") => (name) => {
  const select = element("select", { name });
  return { parts: [select], value: () => select.value || null, offer: (found) => offerKeeping(select, choices(found), blank) };
};

export const tick = (name) => {
  const box = element("input", { name, type: "checkbox" });
  return { parts: [box], value: () => box.checked || null };
};

export const text = (suggestions) => (name) => {
  const box = element("input", { name, placeholder: "automatic" });
  const list = suggesting(box);
  return { parts: [box, list], value: () => box.value.trim() || null, offer: (found) => offer(list, suggestions(found)) };
};

export const share = (placeholder) => (name) => {
  const box = element("input", { name, type: "number", min: 0, step: "any", placeholder });
  return { parts: [box], value: () => (box.value ? box.valueAsNumber : null) };
};

export const shareOrEstimate = (name) => {
  const how = fixed("default", { estimate: "estimate it", given: "give a share" })(name);
  const given = share("such as 0.5")(`${name}_share`);
  const [select, box] = [...how.parts, ...given.parts];
  Object.assign(box, { hidden: true, ariaLabel: "Share of the unfished stock" });
  select.onchange = () => (box.hidden = select.value !== "given");
  return { parts: [select, box], value: () => (box.hidden ? how : given).value() };
};

// A name and its value, as in NAME=VALUE. It counts only once it has both.
export const pair = (names, blank, valuesOf, example) => (name) => {
  const key = choice(names, blank)(name);
  const box = element("input", { name: `${name}_value`, ariaLabel: "Value", hidden: true });
  const list = suggesting(box);
  let known;
  function suggest() {
    const values = key.value() ? valuesOf(known, key.value()) : [];
    offer(list, values);
    Object.assign(box, { hidden: !key.value(), placeholder: `such as ${values[0] ?? example}` });
  }
  key.parts[0].onchange = () => ((box.value = ""), suggest());
  return {
    parts: [...key.parts, box, list],
    value: () => (key.value() && box.value.trim() ? [key.value(), box.value.trim()] : null),
    offer: (found) => ((known = found), key.offer(found), suggest()),
  };
};

// As many of a control as are wanted, in order.
export const repeated = (make, words, combine = (values) => values) => (name) => {
  const more = element("button", { className: "more", hidden: true }, words);
  const holder = element("div", { className: "stack" }, more);
  const items = [];
  let known;
  const update = () => (more.hidden = items.some((item) => item.value() === null));
  function add() {
    const item = make(name);
    items.push(item);
    more.before(...item.parts);
    if (known) item.offer(known);
    update();
    return item;
  }
  add();
  more.onclick = () => add().parts[0].focus();
  holder.onchange = update;
  return {
    parts: [holder],
    value() {
      const values = items.map((item) => item.value()).filter((value) => value !== null);
      return values.length ? combine(values) : null;
    },
    offer: (found) => ((known = found), items.forEach((item) => item.offer(found))),
  };
};
