// The progress of a job, and then its verdict, files and report.
import { $, el, redraw } from "./dom.js";
import { findings } from "./findings.js";
import { language, said, t } from "./words.js";

const downloads = () => [
  [/\.html$/, t("Download the report")],
  [/^[a-z]+\.xlsx$/, t("Download the tables")],
  [/^improved-crew/, t("Download the new shifts")],
  [/-plan\./, t("Download the new plan")],
  [/^variants/, t("Download the variants")],
  [/^columns/, t("Download the column mapping")],
];

export function drawProgress({ state, stages = [] }, startedMs) {
  const titles = [...new Set([stages[0], stages.at(-1)])].filter(Boolean).map((stage) => said(stage.title));
  const text = state === "waiting" ? t("Waiting for its turn…") : titles.join(" · ") || t("Working…");
  if ($("#stage").textContent !== text) $("#stage").textContent = text;
  const counted = stages.find((stage) => stage.total);
  if (counted) $("progress").value = counted.done / counted.total;
  else $("progress").removeAttribute("value");
  $("#elapsed").textContent = `${Math.floor((Date.now() - startedMs) / 1000)} s`;
}

function save(file) {
  const href = URL.createObjectURL(file);
  el("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function reportFrame(html) {
  const frame = el("iframe", { src: "page/frame.html", title: t("Report"), sandbox: "allow-scripts allow-downloads" });
  frame.addEventListener("load", () => frame.contentWindow.postMessage(html, "*"), { once: true });
  return frame;
}

addEventListener("message", ({ source, data }) => {
  const frame = $("iframe");
  if (source !== frame?.contentWindow) return;
  if (Number.isFinite(data.height)) frame.style.height = `${data.height + 2}px`;
  if (Number.isFinite(data.top)) scrollBy(0, frame.getBoundingClientRect().top + data.top);
});

function welcome() {
  const steps = [t("Drop your timetable, circulations and crew plans on the left."), t("Check the role of each file, and what was assumed."), t("Click your question. The verdict and the report appear here.")];
  return [el("ol", {}, steps.map((text) => el("li", {}, text)))];
}

function head(result, on) {
  const { task, answer, job } = result;
  const kind = el("p", { className: "kind" }, $(`[data-task=${task}]`).textContent);
  if (!answer) return [kind, el("h2", {}, t("Cancelled. The work has stopped."))];
  if (!answer.verdict) return [kind, el("h2", {}, t("There is no result.")), findings(answer.findings)].flat();
  const buttons = downloads().flatMap(([pattern, text]) =>
    answer.downloads.filter((name) => pattern.test(name)).map((name) => el("button", { id: `get-${name}`, onclick: () => on.file(job, name, save) }, text)),
  );
  if (task === "improve") buttons.push(el("button", { id: "keep", onclick: () => on.file(job, "improved-crew.xml", on.keep) }, t("Add the new shifts to my files")));
  return [
    kind,
    result.isStale && el("p", { className: "notice" }, t("The input has changed since. Ask again for a new result.")),
    el("h2", { id: "verdict" }, said(answer.verdict)),
    answer.caveats.map((text) => el("p", { className: "notice" }, said(text))),
    el("div", { className: "row" }, buttons),
    findings(answer.findings),
    result.language !== language && el("p", { className: "quiet" }, t("Ask again for the report in English.")),
  ].flat();
}

export function drawResult(result, on) {
  // A frame that is moved loads again, so it stays where it is while the rest is drawn anew.
  if (!result?.frame?.isConnected) redraw($("#result"), el("div"), result?.frame);
  redraw($("#result > div"), result ? head(result, on) : welcome());
}
