"use strict";
// Draws each chart from the JSON beside it, and makes tables sortable. Names only ever become text nodes.
(() => {
  const language = document.documentElement.lang;
  const PRINT_WIDTH = 680, PRINT_HEIGHT = 880, MAP_HEIGHT = 720;
  const AXIS = { automargin: true, gridcolor: "#e9edf1", zerolinecolor: "#d0d6dd", ticklabelstandoff: 4, title: { standoff: 8 } };
  const LAYOUT = {
    height: 380,
    margin: { l: 10, r: 20, t: 30, b: 40 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1d2733" },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
    separators: language === "de" ? ",." : ".,",
    hovermode: "closest",
    hoverlabel: { namelength: -1 },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger must be able to scroll the page
    xaxis: AXIS,
    yaxis: AXIS,
  };
  const CONFIG = { displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]] };

  const isObject = (value) => value && typeof value === "object" && !Array.isArray(value);
  function merged(...parts) {
    const whole = {};
    for (const [key, value] of parts.flatMap((part) => Object.entries(part || {}))) {
      whole[key] = isObject(value) ? merged(whole[key], value) : structuredClone(value);
    }
    return whole;
  }

  const clock = (minutes) => [Math.floor(minutes / 60), minutes % 60].map((n) => String(n).padStart(2, "0")).join(":");
  function clockTicks([from, to], width) {
    const least = ((to - from) * 60) / width;
    const step = [1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360].find((s) => s >= least) || 720 * Math.ceil(least / 720);
    const values = [];
    for (let at = Math.max(Math.ceil(from / step) * step, 0); at <= to; at += step) values.push(at);
    return { "xaxis.tickvals": values, "xaxis.ticktext": values.map(clock) };
  }

  function selector(controls, title, onChange) {
    const label = controls.appendChild(document.createElement("label"));
    const select = document.createElement("select");
    label.append(title, select);
    select.addEventListener("change", onChange);
    return select;
  }

  function offer(select, choices) {
    const isSame = choices.length === select.length && choices.every((choice, at) => select[at].value === choice);
    if (!isSame) select.replaceChildren(...choices.map((choice) => new Option(choice, choice)));
  }

  // Adds a list for each step of the views' paths, and returns a function that gives the chosen view.
  function chooser(controls, spec, onChange) {
    const selects = spec.views[0].path.map((_, depth) => selector(controls, spec.selectors[depth], onChange));
    selects.forEach((select, depth) => {
      select.parentNode.hidden = spec.views.every((view) => view.path[depth] === spec.views[0].path[depth]);
    });
    return () => {
      let views = spec.views;
      selects.forEach((select, depth) => {
        offer(select, [...new Set(views.map((view) => view.path[depth]))]);
        views = views.filter((view) => view.path[depth] === select.value);
      });
      return views[0];
    };
  }

  function keepDrawn(box, draw) {
    draw();
    let width = box.clientWidth;
    addEventListener("resize", () => width === (width = box.clientWidth) || draw());
    addEventListener("beforeprint", () => draw(true));
    addEventListener("afterprint", () => draw());
  }

  function map(section) {
    const spec = JSON.parse(section.querySelector("script").textContent), box = section.querySelector(".map");
    const controls = section.querySelector(".controls"), sheet = spec.layout;
    const chosen = chooser(controls, spec, () => draw());
    const drawing = selector(controls, sheet.words.drawing, () => ((show = null), draw()));
    offer(drawing, sheet.drawings.map((own) => own.name));
    drawing.parentNode.hidden = sheet.drawings.length < 2;
    let show;
    function draw(printing = false) {
      show ??= drawMap(box, { ...sheet, ...sheet.drawings[drawing.selectedIndex] });
      // On paper the map is drawn wider and scaled down, so that more names find room.
      show(chosen().data, printing ? 1.3 * PRINT_WIDTH : Math.max(box.clientWidth - 2, 200), MAP_HEIGHT);
    }
    keepDrawn(box, draw);
  }

  function chart(section) {
    const spec = JSON.parse(section.querySelector("script").textContent);
    const plot = section.querySelector(".chart"), controls = section.querySelector(".controls");
    const chosen = chooser(controls, spec, () => draw());
    const hours = selector(controls, document.body.dataset.hours, () => draw());
    const label = () => Plotly.relayout(plot, clockTicks(plot.layout.xaxis.range, Math.max(plot.layout.width - 150, 160)));

    function windows(axis) {
      const offered = new Map();
      if (axis.span) {
        const length = axis.range[1] - axis.range[0], add = (range) => offered.set(range.map(clock).join("–"), range);
        add(axis.range);
        for (let from = axis.span[0]; from < axis.span[1]; from += length) add([from, from + length]);
        offered.set(document.body.dataset.wholeDay, axis.span);
      }
      return offered;
    }

    function draw(printing = false) {
      const view = chosen();
      const layout = merged(LAYOUT, spec.layout, view.layout, { width: printing ? PRINT_WIDTH : plot.clientWidth });
      if (printing) layout.height = Math.min(layout.height, PRINT_HEIGHT);
      if (layout.width < 600) {
        layout.font.size = 10;
        layout.height += 40;
        layout.legend = merged(layout.legend, { title: { side: "top" } });
      }
      const offered = windows(layout.xaxis);
      offer(hours, [...offered.keys()]);
      hours.parentNode.hidden = !offered.size;
      if (offered.size) layout.xaxis.range = [...offered.get(hours.value)];
      const isClock = layout.xaxis.clock;
      Plotly.react(plot, view.data.map((trace, index) => merged(spec.base[index], trace)), layout, CONFIG);
      if (isClock) label();
    }

    keepDrawn(plot, draw);
    if (spec.layout.xaxis?.clock) plot.on("plotly_relayout", (change) => "xaxis.tickvals" in change || label());
  }

  const collator = new Intl.Collator(language, { numeric: true });
  function sortable(header) {
    const table = header.closest("table"), isNumber = header.classList.contains("number");
    function sort() {
      const was = header.getAttribute("aria-sort"), falling = was ? was === "ascending" : isNumber;
      for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
      header.setAttribute("aria-sort", falling ? "descending" : "ascending");
      const key = (row) => (isNumber ? row.cells[header.cellIndex].dataset.value : row.cells[header.cellIndex].textContent);
      const order = isNumber ? (a, b) => a - b : collator.compare;
      const rows = [...table.tBodies[0].rows];
      rows.sort((a, b) => !key(a) - !key(b) || order(key(a), key(b)) * (falling ? -1 : 1));
      table.tBodies[0].append(...rows);
    }
    header.tabIndex = 0;
    header.addEventListener("click", sort);
    header.addEventListener("keydown", (event) => event.key === "Enter" && sort());
  }

  document.querySelectorAll("th").forEach(sortable);
  document.querySelectorAll(".map").forEach((box) => map(box.parentNode));
  document.querySelectorAll(".chart").forEach((plot) => chart(plot.parentNode));
  document.body.dataset.drawn = "yes";
})();
