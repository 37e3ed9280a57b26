// What the planner has given and chosen, and what each click does with it.
import { $, el, redraw } from "./dom.js";
import { presets } from "./facts.js";
import { drawFiles } from "./files.js";
import { drawProgress, drawResult, reportFrame } from "./result.js";
import { Job, Refusal, call } from "./service.js";
import { drawSheets } from "./sheets.js";
import { language, speak, t } from "./words.js";
import { addVariant, clearWorks, drawWorks, enteredWorks } from "./works.js";

const state = { files: new Map(), roles: new Map(), sheets: [], understood: null, isReading: false };
let reading, running, result, shownBook;
let adding = Promise.resolve();

function order(task) {
  return {
    task,
    language,
    roles: Object.fromEntries(state.roles),
    sheets: state.sheets,
    date: $("#date").value || null,
    infer_turns: $("#infer-turns").checked,
    modes: $("#modes").value.split(/[\s,]+/).filter(Boolean),
    encoding: $("#encoding").value.trim() || null,
    rules: $("#rules").value || null,
    period_s: $("#period").value * 60 || null,
    ...(task !== "understand" && { time_limit_s: Number($("#time-limit").value), max_shift_s: Number($("#max-shift").value), form: $("#form").value }),
    ...(task === "works" && { works: enteredWorks(), mend: $("#mend").checked }),
  };
}

// All that a result rests on, to tell when it no longer holds.
let filesVersion = 0;
const basis = (task) => JSON.stringify([filesVersion, { ...order(task), language: null }]);

function draw() {
  drawFiles(state, on);
  if ($("#sheets").open) drawSheets(state, shownBook, on);
  showResult();
}

function showResult() {
  if (result) result.isStale = result.basis !== basis(result.task);
  drawResult(result, on);
}

async function understand() {
  reading?.end();
  state.isReading = state.files.size > 0;
  if (!state.isReading) state.understood = null;
  draw();
  if (!state.isReading) return;
  const job = (reading = new Job(order("understand"), state.files.values()));
  const answer = await job.answer;
  if (!answer) return;
  job.end();
  Object.assign(state, { understood: answer, isReading: false });
  if (answer.plan) drawWorks(answer.plan);
  draw();
}

function show(next) {
  result?.job?.end();
  result = next;
  showResult();
}

function refuse(task, problem) {
  if (!(problem instanceof Refusal)) throw problem;
  show({ task, answer: { findings: problem.findings } });
}

// A file is copied at once: a browser cannot send one that has been saved again since it was chosen.
function add(files) {
  return (adding = adding.then(async () => {
    for (const file of files) {
      // The service hears of a file by this name, and the browser would escape these signs on the way.
      const name = file.name.replace(/["\r\n\\/]/g, "'").slice(0, 200);
      try {
        state.files.set(name, new File([await file.arrayBuffer()], name));
      } catch {
        refuse("forecast", new Refusal([{ file: name, cause: t("This cannot be read as a file."), fix: t("For a folder, drop the files in it or a zip archive.") }]));
      }
    }
    filesVersion++;
    understand();
  }));
}

function isValid(form) {
  if (!form.checkValidity()) form.closest("details").open = true;
  return form.reportValidity();
}

async function ask(task) {
  await adding;
  if (!state.files.size) return refuse(task, new Refusal([{ cause: t("There are no files yet."), fix: t("Drop them on the left, or try a demo.") }]));
  if (task === "works" && !enteredWorks().length) {
    await reading?.answer;
    if (!state.understood?.files?.some(({ role }) => ["measures", "other_timetable"].includes(role))) {
      $("#works").open = true;
      return addVariant();
    }
  }
  if (!isValid($("#options")) || (task === "works" && !isValid($("#works-form")))) return;
  running?.job.end();
  const startedMs = Date.now();
  const job = new Job(order(task), state.files.values(), (news) => drawProgress(news, startedMs));
  const asked = (running = { task, job, language, basis: basis(task) });
  drawProgress({ state: "running" }, startedMs);
  $("#busy").hidden = false;
  $("#busy").scrollIntoView({ block: "nearest" });
  const answer = await job.answer;
  try {
    const frame = answer?.verdict && reportFrame(await (await job.file(`${task}.html`)).text());
    if (running !== asked) return;
    $("#busy").hidden = true; // charts take their size from a frame that is shown
    show({ ...asked, answer, frame });
  } catch (problem) {
    if (running !== asked) return;
    refuse(task, problem);
  }
  finish();
}

function finish() {
  running = null;
  $("#busy").hidden = true;
  $("#result").focus({ preventScroll: true });
  if ($("#result").getBoundingClientRect().top > innerHeight / 2) $("#result").scrollIntoView();
}

const on = {
  role(name, role) {
    // Only one can be today's, so the one that was becomes the other.
    for (const [other, own] of state.roles) if (own === role && ["crew", "timetable"].includes(role)) state.roles.set(other, `other_${role}`);
    state.roles.set(name, role);
    understand();
  },
  remove(names) {
    for (const name of names) [state.files, state.roles].forEach((map) => map.delete(name));
    state.sheets = state.sheets.filter(({ file }) => !names.includes(file));
    filesVersion++;
    understand();
    $("#picker").focus();
  },
  columns(name) {
    shownBook = name;
    redraw($("#sheet-list"));
    $("#sheets").showModal();
    draw();
  },
  correct(file, name, settings) {
    state.sheets = [...state.sheets.filter((own) => own.file !== file || own.name !== name), { ...settings, file, name }];
    understand();
  },
  forget(file) {
    state.sheets = state.sheets.filter((own) => own.file !== file);
    understand();
  },
  file: (job, name, then) => job.file(name).then(then, (problem) => refuse(result.task, problem)),
  keep(file) {
    let name = file.name;
    for (let number = 2; state.files.has(name); number++) name = `improved-crew-${number}.xml`;
    state.roles.set(name, "other_crew");
    add([new File([file], name)]);
  },
};

function clear() {
  running?.job.end();
  running = null;
  $("#busy").hidden = true;
  $("#reading").reset();
  state.roles.clear();
  clearWorks();
  show(null);
  on.remove([...state.files.keys()]);
}

function choose(wanted) {
  speak(wanted);
  for (const button of $("#languages").children) button.ariaPressed = button.lang === wanted;
  const chosen = $("#rules").value;
  redraw($("#rules"), el("option", { value: "" }, t("None, or from a file")), presets.map((name) => el("option", { value: name }, name)));
  $("#rules").value = chosen;
  drawWorks();
  draw();
}

for (const button of $("#languages").children) button.onclick = () => choose((localStorage.language = button.lang));
for (const button of document.querySelectorAll("[data-task]")) button.onclick = () => ask(button.dataset.task);
for (const button of document.querySelectorAll("[data-demo]")) {
  button.onclick = async () => {
    try {
      const files = await (await call(`demo/${button.dataset.demo}`)).json();
      clear();
      add(Object.entries(files).map(([name, text]) => new File([text], name)));
      await ask(button.dataset.then);
    } catch (problem) {
      refuse(button.dataset.then, problem);
    }
  };
}
$("#picker").onchange = ({ target }) => {
  add([...target.files]);
  target.value = ""; // so that a corrected file can be chosen again
};
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") add([...event.dataTransfer.files]);
  });
}
addEventListener("submit", (event) => event.target.method === "dialog" || event.preventDefault());
addEventListener("pagehide", () => [reading, running?.job, result?.job].forEach((job) => job?.end({ atOnce: true })));
$("#clear").onclick = clear;
$("#reading").onchange = understand;
$("#works-form").onsubmit = () => void ask("works");
$("#works-form").onchange = $("#works-form").onclick = $("#options").onchange = () => showResult();
$("#add-variant").onclick = addVariant;
$("#cancel").onclick = async () => {
  const { job, task } = running;
  running = null;
  await job.end();
  if (running) return;
  show({ task, answer: null });
  finish();
};
choose(localStorage.language ?? (navigator.language.startsWith("de") ? "de" : "en"));
