// Calls the service. Whatever goes wrong comes back as findings, in the shape that a job gives.
import { $ } from "./dom.js";
import { t } from "./words.js";

const POLL_MS = 200;
let signingIn = null;

export class Refusal extends Error {
  constructor(diagnostics) {
    super(diagnostics[0].cause);
    const both = (text) => ({ en: text, de: text });
    const items = diagnostics.map((d) => ({ ...d, cause: both(d.cause), fix: both(d.fix) }));
    this.findings = [{ severity: "error", title: both(t("refused")), count: items.length, items }];
  }
}

function signIn() {
  return (signingIn ??= new Promise((resolve) => {
    const dialog = Object.assign($("#sign-in"), { returnValue: "" });
    dialog.onclose = () => {
      if (dialog.returnValue) sessionStorage.token = $("#token").value;
      [$("#token").value, signingIn] = ["", null];
      resolve(dialog.returnValue);
    };
    dialog.showModal();
  }));
}

export async function call(path, options = {}) {
  const headers = sessionStorage.token ? { Authorization: `Bearer ${sessionStorage.token}` } : {};
  const answer = await fetch(`page/${path}`, { ...options, headers }).catch(() => {
    throw new Refusal([{ cause: t("The service does not answer."), fix: t("Start it again with railslack serve.") }]);
  });
  if (answer.status === 401 && (await signIn())) return call(path, options);
  if (answer.ok) return answer;
  const problem = await answer.json().catch(() => ({}));
  throw new Refusal(problem.diagnostics ?? [{ cause: `${answer.status} ${answer.statusText}.`, fix: "" }]);
}

export class Job {
  ended = false;

  // `answer` is null if the job is ended first.
  constructor(order, files, onNews = () => {}) {
    this.answer = this.#run(order, files, onNews)
      .catch((problem) => {
        if (!(problem instanceof Refusal)) throw problem;
        return { findings: problem.findings };
      })
      .then((answer) => (this.ended ? null : answer));
  }

  async #run(order, files, onNews) {
    const body = new FormData();
    body.append("order", new Blob([JSON.stringify(order)]), "order.json");
    for (const file of files) body.append("files", file);
    this.id = (await (await call("jobs", { method: "POST", body })).json()).id;
    while (!this.ended) {
      const news = await (this.asking = call(`jobs/${this.id}`).then((answer) => answer.json()));
      if (news.answer) return news.answer;
      if (!this.ended) onNews(news);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
    await this.#remove();
  }

  #remove() {
    return this.id && call(`jobs/${this.id}`, { method: "DELETE", keepalive: true }).catch(() => {});
  }

  // Stops the work, and frees its files.
  async end({ atOnce = false } = {}) {
    this.ended = true;
    if (!atOnce) await this.asking?.catch(() => {});
    await this.#remove();
  }

  async file(name) {
    return new File([await (await call(`jobs/${this.id}/${name}`)).blob()], name);
  }
}
