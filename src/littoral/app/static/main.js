import { request } from "./server.js";
import { assess } from "./assess.js";
import { experiment } from "./experiment.js";
import { explore } from "./explore.js";
import { reserve } from "./reserve.js";

const { examples, first } = await request("GET", "api/start");
const tabs = [...document.querySelectorAll("[role=tab]")];
const view = (name) => document.getElementById(name);

// Experiment and Explore work on one model, with one set of changes.
const shared = { source: null, study: null, settings: {}, openers: [] };
const openers = {
  assess: assess(view("assess"), ["lobster"], (source, name) => (show("experiment"), openers.experiment(source, name))),
  experiment: experiment(view("experiment"), Object.keys(examples), shared),
  explore: explore(view("explore"), Object.keys(examples), shared),
  reserve: reserve(view("reserve"), ["reef-bay"]),
};

function show(name) {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", tab.dataset.view === name);
    view(tab.dataset.view).hidden = tab.dataset.view !== name;
  }
  view(name).dispatchEvent(new Event("shown"));
}

for (const tab of tabs) tab.onclick = () => show(tab.dataset.view);
show(first?.view ?? "assess");
if (first) openers[first.view](first.source, first.name);
