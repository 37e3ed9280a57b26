import { el } from "./dom.js";
import { said, t } from "./words.js";

const SEVERITIES = { error: () => t("Error"), warning: () => t("Warning"), info: () => t("Note") };

function item({ file, line, cause, fix }) {
  const place = file && (line ? t("{file}, line {line}", { file, line: String(line) }) : file);
  return el("p", {}, place && el("span", { className: "place" }, place), el("span", {}, said(cause)), el("i", {}, said(fix)));
}

export function findings(groups) {
  return groups.map(({ severity, title, count, items }) =>
    el(
      "details",
      { className: `finding ${severity}`, open: severity === "error" },
      el("summary", {}, `${SEVERITIES[severity]()}: ${said(title)}`, count > 1 && ` (${count})`),
      items.map(item),
      count > items.length && el("p", {}, t("And {count} more of this kind.", { count: count - items.length })),
    ),
  );
}
