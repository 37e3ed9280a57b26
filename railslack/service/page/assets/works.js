// The form for works. A measure leaves it with the keys that a file of measures has.
import { $, el, labelled, redraw, select } from "./dom.js";
import { t } from "./words.js";

const variants = [];
let names = { stations: [], lines: [] };

const station = (key, label) => ({ key, label, list: "stations", required: true });
const minutes = (key, label, min = 0) => ({ key, label, min, required: true });

function kinds() {
  const between = [station("from", t("From station")), station("to", t("To station"))];
  const trains = [{ key: "line", label: t("Only line"), list: "lines" }, { key: "train", label: t("Only trains") }];
  const at = station("station", t("Station"));
  return {
    closure: [t("Closure"), between],
    single_track: [t("Single track"), between],
    slow_zone: [t("Slow zone"), [...between, minutes("extra_s", t("Slower by (min)"))]],
    bus: [t("Buses"), [...between, minutes("run_s", t("Ride (min)")), minutes("headway_s", t("Every (min)"), 0.5)]],
    skip_stop: [t("Skip a stop"), [at, ...trains]],
    short_turn: [t("Turn short"), [station("at", t("Turn at")), station("instead_of", t("Instead of")), ...trains]],
    cancel: [t("Cancel trains"), trains],
    retime: [t("Move trains"), [minutes("by_s", t("Later by (min)"), -1440), ...trains]],
    drop_connection: [t("Drop connections"), [at]],
  };
}

function asMeasure(entered) {
  const own = { kind: entered.kind };
  for (const { key, min } of kinds()[entered.kind][1]) {
    if (entered[key]) own[key] = min === undefined ? entered[key] : entered[key] * 60;
  }
  const { from, to, ...measure } = own;
  if (entered.kind === "bus") Object.assign(measure, { stations: [from, to], run_s: [own.run_s ?? 0] });
  else if (from) measure.between = [from, to];
  if (own.train) measure.train = own.train.split(",").map((number) => number.trim());
  if (entered.start) measure.time_of_day = [entered.start, entered.end];
  return measure;
}

export const enteredWorks = () => variants.filter((own) => own.measures.length).map(({ name, measures }) => ({ name, measures: measures.map(asMeasure) }));

function control({ key, label, list, min, required = false, type }, measure, id) {
  const properties = { id: `${id}-${key}`, required, oninput: ({ target }) => (measure[key] = target.value) };
  if (list) return labelled(label, select([["", ""], ...names[list].map((name) => [name, name])], measure[key], properties));
  const kind = min === undefined ? { type: type ?? "text", size: 10 } : { type: "number", min, step: "any" };
  return labelled(label, el("input", { ...properties, ...kind, value: measure[key] ?? "" }));
}

function button(id, text, act, properties = {}) {
  const onclick = () => {
    const next = act();
    drawWorks();
    document.getElementById(next)?.focus();
  };
  return el("button", { id, type: "button", onclick, ...properties }, text);
}

function measureRow(measure, variant, id) {
  const hours = [["start", t("From")], ["end", t("Until")]].map(([key, label]) => control({ key, label, type: "time" }, measure, id));
  // Both or neither: without hours, a measure holds all day.
  const pair = () => hours.forEach((label) => (label.control.required = Boolean(measure.start || measure.end)));
  pair();
  const onchange = ({ target }) => {
    measure.kind = target.value;
    drawWorks();
  };
  return el(
    "div",
    { className: "row measure", oninput: pair },
    labelled(t("Measure"), select(Object.entries(kinds()).map(([kind, [label]]) => [kind, label]), measure.kind, { id: `${id}-kind`, onchange })),
    kinds()[measure.kind][1].map((field) => control(field, measure, id)),
    el("div", { className: "row hours" }, hours),
    button(`${id}-remove`, "×", () => variant.measures.splice(variant.measures.indexOf(measure), 1) && "rate", { className: "remove", ariaLabel: t("Remove the measure") }),
  );
}

function variantForm(variant, index) {
  const id = `variant-${index}`;
  const addMeasure = () => {
    // The next measure is mostly for the same place and hours, as buses are for a closure.
    const { from, to, start, end, kind } = variant.measures.at(-1) ?? {};
    return `${id}-${variant.measures.push({ kind: kind === "closure" ? "bus" : "closure", from, to, start, end }) - 1}-kind`;
  };
  return el(
    "fieldset",
    {},
    el(
      "div",
      { className: "row" },
      labelled(t("Variant"), el("input", { id, value: variant.name, required: true, maxLength: 100, oninput: ({ target }) => (variant.name = target.value) })),
      button(`${id}-add`, t("Add a measure"), addMeasure),
      button(`${id}-remove`, t("Remove the variant"), () => variants.splice(index, 1) && "add-variant"),
      el("span", { className: "quiet" }, t("Without hours, a measure holds all day.")),
    ),
    variant.measures.map((measure, place) => measureRow(measure, variant, `${id}-${place}`)),
  );
}

export function drawWorks(plan = names) {
  names = plan;
  redraw($("#variants"), variants.map(variantForm));
}

// A further variant starts as a copy of the last, since it is for the same works.
export function addVariant() {
  const measures = structuredClone(variants.at(-1)?.measures ?? [{ kind: "closure" }]);
  let number = variants.length + 1;
  while (variants.some(({ name }) => name === t("Variant {number}", { number }))) number++;
  variants.push({ name: t("Variant {number}", { number }), measures });
  drawWorks();
  $(`#variant-${variants.length - 1}-0-kind`)?.focus();
}

export function clearWorks() {
  variants.length = 0;
  drawWorks();
}
