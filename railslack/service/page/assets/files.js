// The list of files with their roles, and the plan that they make.
import { $, el, redraw, select } from "./dom.js";
import { findings } from "./findings.js";
import { language, said, t } from "./words.js";

const roles = () => [
  ["timetable", t("Timetable")],
  ["vehicles", t("Circulations")],
  ["crew", t("Today's crew plan")],
  ["other_crew", t("Other crew plan")],
  ["other_timetable", t("Replacement timetable")],
  ["measures", t("Works")],
  ["delays", t("Delays")],
  ["rules", t("Working-time rules")],
  ["tracks", t("Tracks")],
  ["columns", t("Column mapping")],
  ["unused", t("Not used")],
];

function row(file, index, on) {
  const { name, members = [], sheets = [] } = file;
  const what = members.length ? `${said(file.format)}: ${members.join(", ")}` : file.format && said(file.format);
  return el(
    "li",
    {},
    el(
      "div",
      {},
      el("b", {}, name),
      sheets.length
        ? el("button", { id: `columns-${index}`, className: "link", onclick: () => on.columns(name) }, t("Sheets and columns"))
        : el("span", { className: "quiet" }, what),
    ),
    select(roles(), file.role, {
      id: `role-${index}`,
      ariaLabel: t("Role of {file}", { file: name }),
      onchange: ({ target }) => on.role(name, target.value),
    }),
    el(
      "button",
      { className: "remove", ariaLabel: t("Remove {file}", { file: name }), onclick: () => on.remove(members.length ? members : [name]) },
      "×",
    ),
  );
}

function facts(plan, files) {
  const { trains, circulations, shifts } = plan;
  const sentences = [t("Trains: {trains}. Stations: {stations}. Circulations: {circulations}. Shifts: {shifts}.", { trains, circulations, shifts, stations: plan.stations.length })];
  const day = plan.date ? new Date(`${plan.date}T12:00`) : new Date(2001, 0, 1 + plan.weekday);
  const written = day.toLocaleDateString(language, plan.date ? { dateStyle: "full" } : { weekday: "long" });
  if (plan.period_s) sentences.push(t("The plan repeats every {minutes} min.", { minutes: plan.period_s / 60 }));
  else if ($("#date").value && plan.weekday !== null) sentences.push(t("The day is {day}.", { day: written }));
  else if (plan.weekday !== null) sentences.push(t("The busiest day is taken: {day}.", { day: written }));
  if (!files.some((file) => file.role === "delays")) sentences.push(t("There is no delay file, so delays are assumed."));
  return sentences.join(" ");
}

export function drawFiles({ files, roles: chosen, understood, isReading }, on) {
  const known = (understood?.files ?? []).filter((own) => (own.members.length ? own.members : [own.name]).every((name) => files.has(name)));
  const listed = new Set(known.flatMap((own) => [own.name, ...own.members]));
  const all = [...known, ...[...files.keys()].filter((name) => !listed.has(name)).map((name) => ({ name }))];
  const order = roles().map(([role]) => role);
  all.sort((a, b) => order.indexOf(a.role) - order.indexOf(b.role));
  const id = (file) => [...files.keys()].indexOf(file.members?.[0] ?? file.name);
  redraw($("#files"), all.map((file) => row({ ...file, role: chosen.get(file.name) ?? file.role }, id(file), on)));
  document.body.classList.toggle("has-files", files.size > 0);
  $("#clear").hidden = $("#understood").hidden = !files.size;
  $("#understood").ariaBusy = isReading;
  $("#facts").textContent = isReading ? t("Reading…") : understood?.plan ? facts(understood.plan, known) : t("The files do not make a plan yet.");
  redraw($("#notes"), isReading ? [] : findings(understood?.findings ?? []));
}
