// How each sheet of a workbook is read. A correction is an entry of the mapping that --columns takes.
import { $, el, labelled, redraw, select } from "./dom.js";
import { findings } from "./findings.js";
import { said, t } from "./words.js";

const TIME_AT = "time at ";
const layouts = () => [
  ["stations-as-columns", t("Stations as columns")],
  ["trains-as-columns", t("Trains as columns")],
  ["row-per-stop", t("A row for each stop")],
  ["row-per-trip", t("A row for each trip")],
  ["trip-chart", t("Trip chart with duties")],
  ["row-per-duty", t("A row for each duty")],
  ["row-per-leg", t("A row for each leg")],
  ["row-per-link", t("A row for each link")],
  ["ignore", t("Not used")],
];
const roles = () => [
  ["timetable", t("Timetable")],
  ["vehicles", t("Circulations")],
  ["crew", t("Crew plan")],
  ["connections", t("Connections")],
  ["headways", t("Headways")],
];

function column({ letter, title, cells, meaning }, sheet, id, correct) {
  const change = (value) => correct({ columns: { ...sheet.settings.columns, [letter]: value } });
  const isTime = meaning.startsWith(TIME_AT);
  const choices = [...new Set([...Object.keys(sheet.choices), ...(isTime || meaning === "ignore" ? [] : [meaning])])];
  const takesTimes = ["stations-as-columns", "trip-chart"].includes(sheet.layout);
  const all = [["ignore", t("Not used")], ...(takesTimes ? [[TIME_AT, t("Time at a station")]] : []), ...choices.map((own) => [own, sheet.choices[own] ? said(sheet.choices[own]) : own])];
  return el(
    "tr",
    {},
    el("th", { scope: "row" }, letter),
    el("td", {}, title),
    el("td", { className: "quiet" }, cells.join(", ")),
    el(
      "td",
      {},
      select(all, isTime ? TIME_AT : meaning, {
        id: `${id}-${letter}`,
        ariaLabel: t("Meaning of column {letter}", { letter }),
        onchange: ({ target }) => change(target.value === TIME_AT ? TIME_AT + (title || letter) : target.value),
      }),
      isTime &&
        el("input", {
          id: `${id}-${letter}-station`,
          value: meaning.slice(TIME_AT.length),
          ariaLabel: t("Station of column {letter}", { letter }),
          onchange: ({ target }) => change(TIME_AT + target.value),
        }),
    ),
  );
}

function sheetForm(sheet, id, onCorrect) {
  const { layout, role, header_row } = sheet;
  // A correction keeps what the planner sees around it. Another layout starts afresh.
  const kept = { layout, role, header_row: layout === "trains-as-columns" ? null : header_row };
  const correct = (change) => onCorrect((sheet.settings = { ...kept, ...sheet.settings, ...change }));
  const number = (key, text, value, min) =>
    labelled(text, el("input", { id: `${id}-${key}`, type: "number", min, value: value ?? "", onchange: ({ target }) => correct({ [key]: target.value ? Number(target.value) : null }) }));
  const seconds = (key, text) => number(key, text, sheet.settings[key], 0);
  const headers = [t("Column"), t("Header"), t("First cells"), t("Read as")];
  return el(
    "fieldset",
    {},
    el("legend", {}, el("b", {}, sheet.name), " · ", t("{used} of {rows} rows used", { used: sheet.rows_used, rows: sheet.rows })),
    sheet.unclear && el("p", { className: "notice" }, t("Not understood: {cause}.", { cause: said(sheet.unclear) })),
    el(
      "div",
      { className: "row" },
      labelled(t("Layout"), select(layouts(), sheet.settings.layout ?? layout ?? "ignore", { id: `${id}-layout`, onchange: ({ target }) => onCorrect((sheet.settings = { layout: target.value })) })),
      layout && labelled(t("Holds"), select(roles(), role, { id: `${id}-role`, onchange: ({ target }) => correct({ role: target.value, columns: null }) })),
      (layout || sheet.unclear) && number("header_row", t("Header row"), header_row ?? sheet.settings.header_row, 1),
      ["stations-as-columns", "trains-as-columns", "trip-chart"].includes(layout) && seconds("dwell_s", t("Dwell (s)")),
      role === "crew" && [seconds("prepare_s", t("Preparing (s)")), seconds("finish_s", t("Finishing (s)"))],
      layout === "row-per-duty" && seconds("change_s", t("Changing units (s)")),
    ),
    sheet.columns.length > 0 &&
      el("table", {}, el("thead", {}, el("tr", {}, headers.map((text) => el("th", {}, text)))), el("tbody", {}, sheet.columns.map((own) => column(own, sheet, id, correct)))),
  );
}

export function drawSheets({ understood, isReading }, name, on) {
  $("#sheets-title").textContent = name;
  $("#sheets-state").textContent = isReading ? t("Reading…") : "";
  if (isReading) return; // the planner may be in the middle of the next correction
  const sheets = understood.files?.find((file) => file.name === name)?.sheets ?? [];
  redraw(
    $("#sheet-list"),
    findings(understood.findings.filter((group) => group.severity === "error")),
    sheets.map((sheet, index) => sheetForm(sheet, `sheet-${index}`, (settings) => on.correct(name, sheet.name, settings))),
    el("button", { id: "forget", onclick: () => on.forget(name) }, t("Undo my corrections")),
  );
}
