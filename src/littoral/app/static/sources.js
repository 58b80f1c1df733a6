import { element, offer } from "./dom.js";
import { request } from "./server.js";

function encoded(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve([file.name, reader.result.split("base64,")[1] ?? ""]);
    reader.onerror = () => reject(new Error(`${file.name} cannot be read. Drop files, not folders.`));
    reader.readAsDataURL(file);
  });
}

// The example list and the drop zone. `open(source, name)` is called with whatever is chosen.
export function sourcePicker(view, examples, runner, open) {
  const select = element("select", { name: "example" });
  const input = element("input", { type: "file", multiple: true });
  const words = element("span", {}, "Drop files here, or click to choose");
  offer(select, examples, "choose");
  view.querySelector(".source").append(element("label", { className: "drop" }, words, input), element("label", {}, "Or an example", select));

  async function upload(files) {
    if (!files.length) return;
    try {
      const { source } = await request("POST", "api/files", { files: Object.fromEntries(await Promise.all(files.map(encoded))) });
      await open(source, files.map((file) => file.name).join(", "));
    } catch (error) {
      runner.fail(error.message);
    }
  }

  select.onchange = () => select.value && open(`example:${select.value}`, select.value);
  input.onchange = () => upload([...input.files]).then(() => (input.value = ""));
  view.ondragover = (event) => (event.preventDefault(), view.classList.add("dropping"));
  view.ondragleave = () => view.classList.remove("dropping");
  view.ondrop = (event) => {
    event.preventDefault();
    view.classList.remove("dropping");
    upload([...event.dataTransfer.files]);
  };
  return {
    upload,
    opened(source, name) {
      const example = source.startsWith("example:");
      select.value = example ? name : "";
      words.textContent = example ? "Drop files here, or click to choose" : name;
      view.querySelector("section > .hint").hidden = true;
    },
  };
}

// Opens a model for both views that share one. A file that fails leaves the last one as it was.
export function sharedPicker(view, examples, runner, shared, onOpen) {
  async function open(source, name) {
    const study = await runner.run({ task: "open", source });
    if (!study) return;
    Object.assign(shared, { source, study, settings: {} });
    for (const opener of shared.openers) opener(source, name);
  }
  const picker = sourcePicker(view, examples, runner, open);
  shared.openers.push((source, name) => {
    picker.opened(source, name);
    view.querySelector(".setup").hidden = false;
    view.querySelector(".result").hidden = true;
    onOpen();
  });
  return open;
}
