import { element, notice } from "./dom.js";

export async function request(method, path, body) {
  const options = { method, body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const response = await fetch(path, options).catch(() => {
    throw new Error("The app has stopped. Start it again with: littoral app");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

// From the pace so far, once there is enough of it to go by.
function timeLeft(seconds, share) {
  if (seconds < 3 || !(share >= 0.02 && share < 1)) return "";
  const left = (seconds * (1 - share)) / share;
  return left < 90 ? `, about ${5 * Math.ceil(left / 5)} s left` : `, about ${Math.round(left / 60)} min left`;
}

// Runs one task at a time for a part of the page, and shows its progress or its error there.
export class Runner {
  constructor(status) {
    this.status = status;
    this.ticket = 0;
  }

  fail(...lines) {
    this.status.replaceChildren(notice("bad", lines));
  }

  // Gives the task's view, or null if it failed, was cancelled, or was overtaken by a newer one.
  async run(task, fail = (message) => this.fail(message)) {
    const ticket = ++this.ticket;
    const [words, bar, began] = [element("span", {}, "Working"), element("progress"), performance.now()];
    const cancel = element("button", { className: "cancel" }, "Cancel");
    cancel.onclick = () => {
      this.ticket++;
      this.status.replaceChildren(notice("plain", ["Cancelled."]));
    };
    try {
      let state = await request("POST", "api/jobs", task);
      if (state.running && ticket === this.ticket) {
        this.status.replaceChildren(element("div", { className: "working" }, words, bar, cancel));
      }
      while (state.running && ticket === this.ticket) {
        if (state.share !== null) bar.value = state.share;
        words.textContent = `Working${timeLeft((performance.now() - began) / 1000, state.share)}`;
        state = await request("GET", `api/jobs/${state.job}`);
      }
      if (state.running) await request("DELETE", `api/jobs/${state.job}`);
      if (ticket !== this.ticket) return null;
      if (state.error) throw new Error(state.error);
      this.status.replaceChildren();
      return { ...state.view, job: state.job };
    } catch (error) {
      if (ticket === this.ticket) fail(error.message);
      return null;
    }
  }
}

export function showDownloads(view, result) {
  const link = (file, words) => element("a", { className: "button", href: `api/jobs/${result.job}/${file}`, download: file }, words);
  const links = [link("report.html", "Download report"), link("study.zip", "Download study")];
  view.querySelector(".downloads").replaceChildren(...links, element("code", {}, result.command));
}
