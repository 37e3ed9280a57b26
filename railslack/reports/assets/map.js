"use strict";
// Draws the maps. Widths, marks and names are in pixels, so all is drawn anew at each zoom. Names only become text nodes.
const drawMap = (() => {
  const language = document.documentElement.lang;
  const INK = "#1d2733", TRACK = "#c3cad2", FONT_PX = 11.5, CELL = 3, MOST_NAMES = 160, MOST_ZOOM = 400;
  const family = getComputedStyle(document.body).fontFamily;
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `600 ${FONT_PX}px ${family}`;

  function add(parent, tag, attributes = {}, text = "") {
    const isDrawn = tag === "svg" || parent instanceof SVGElement;
    const own = isDrawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
    for (const [key, value] of Object.entries(attributes)) own.setAttribute(key, value);
    own.textContent = text;
    return parent.appendChild(own);
  }
  const xy = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const radius = (size) => Math.max(4.5, 10 * Math.sqrt(size / 100));
  function shape(kind, x, y, r) {
    const corners = { square: [-0.85, -0.85, 0.85, -0.85, 0.85, 0.85, -0.85, 0.85], diamond: [0, -1.2, 1.2, 0, 0, 1.2, -1.2, 0], triangle: [0, -1.2, 1.1, 0.8, -1.1, 0.8] }[kind];
    if (!corners) return `M${xy(x - r, y)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
    return `M${corners.map((own, at) => ((at % 2 ? y : x) + r * own).toFixed(1)).join(" ")}Z`;
  }
  const stroke = (kind, style, thin = 1) => ({
    fill: "none", stroke: style.colour, "stroke-width": style.width * thin, "stroke-linejoin": "round",
    "stroke-dasharray": !style.dash ? "none" : kind === "band" ? "4 2" : "6 3",
    "stroke-linecap": kind === "band" && !style.dash ? "round" : "butt",
  });

  function legend(box, layers, thin) {
    box.replaceChildren();
    let plain;
    function entry(row, name, path, attributes) {
      const item = add(row, "span");
      add(add(item, "svg", { width: 24, height: 22 }), "path", { d: path, ...attributes });
      item.append(name);
    }
    function titled(title) {
      const row = add(box, "div");
      add(row, "b", {}, title);
      return row;
    }
    for (const layer of layers.filter((own) => (own.at || own.from).length)) {
      const row = layer.title ? titled(layer.title) : (plain ??= add(box, "div"));
      for (const style of layer.styles.filter((own) => own.name)) {
        if (layer.at) entry(row, style.name, shape(style.shape, 12, 11, style.width / 2), { fill: style.colour, stroke: INK });
        else entry(row, style.name, "M1 11H23", { ...stroke(layer.kind, style, layer.kind === "band" ? 0.6 : 1), "stroke-linecap": "butt" });
      }
      const sizes = layer.key && titled(layer.key.title);
      for (const [size, name] of layer.key?.sizes ?? []) entry(sizes, name, shape("", 12, 11, radius(size) * thin), { fill: "#fff", stroke: INK });
    }
  }

  function facts(layer, row) {
    return layer.facts.filter((fact) => fact.values[row] !== null && fact.values[row] !== "").map((fact) => {
      const value = fact.values[row];
      if (typeof value === "string") return `${fact.name}:${value.includes("\n") ? "\n" : " "}${value}`;
      const digits = { minimumFractionDigits: fact.digits, signDisplay: fact.signed ? "exceptZero" : "auto" };
      return `${fact.name}: ${value.toLocaleString(language, digits).replace("-", "−")} ${fact.unit}`;
    });
  }

  // What is drawn already, on a coarse grid.
  function room(width, height) {
    const columns = Math.ceil(width / CELL), cells = new Uint8Array(columns * Math.ceil(height / CELL));
    function every(x, y, dx, dy, length, half, visit) {
      for (let along = 0; along < length + 2; along += 2) {
        for (let across = -half; across < half + 2; across += 2) {
          const a = Math.min(along, length), b = Math.min(across, half), px = x + a * dx - b * dy, py = y + a * dy + b * dx;
          const isInside = px >= 0 && py >= 0 && px < width && py < height;
          if (!visit(isInside ? Math.floor(py / CELL) * columns + Math.floor(px / CELL) : -1)) return false;
        }
      }
      return true;
    }
    return {
      take: (...strip) => every(...strip, (cell) => cell < 0 || (cells[cell] = 1)),
      isFree: (...strip) => every(...strip, (cell) => cell >= 0 && !cells[cell]),
    };
  }

  return (box, sheet) => {
    box.replaceChildren();
    const key = add(box, "div", { class: "key" }), frame = add(box, "div", { class: "frame" });
    const svg = add(frame, "svg", { role: "img", "aria-label": box.dataset.title, "font-size": FONT_PX });
    const tip = add(frame, "div", { class: "tip", hidden: "" }), buttons = add(frame, "div", { class: "zoom" });
    const thinned = add(box, "p", { class: "lead" }, sheet.words.thinned);
    const names = sheet.names.map((name) => (name.length > 30 ? `${name.slice(0, 29)}…` : name));
    const neighbours = names.map(() => []), guessed = new Set(sheet.guessed);
    const curved = new Set(sheet.curved.flatMap(([a, b]) => [`${a} ${b}`, `${b} ${a}`]));
    sheet.from.forEach((a, at) => curved.has(`${a} ${sheet.to[at]}`) || (neighbours[a].push(sheet.to[at]), neighbours[sheet.to[at]].push(a)));
    const [across, down] = [sheet.x, sheet.y].map((own) => own.reduce((a, b) => Math.max(a, b), 1));
    const lengths = sheet.from.map((a, at) => Math.hypot(sheet.x[a] - sheet.x[sheet.to[at]], sheet.y[a] - sheet.y[sheet.to[at]]));
    const usual = lengths.sort((a, b) => a - b)[lengths.length >> 1] || across;
    let layers, width, height, fit, scale, zoom = 1, centre = [across / 2, down / 2], X, Y, targets;

    const isSeen = (a, b = a) => Math.max(X[a], X[b]) > 0 && Math.min(X[a], X[b]) < width && Math.max(Y[a], Y[b]) > 0 && Math.min(Y[a], Y[b]) < height;
    function heading(a, b) {
      const length = Math.hypot(X[b] - X[a], Y[b] - Y[a]) || 1e-6;
      return [(X[b] - X[a]) / length, (Y[b] - Y[a]) / length, length];
    }

    function lines(layer, thin, taken) {
      const paths = layer.styles.map(() => ["", "", ""]), size = layer.kind === "side" ? thin : Math.max(thin, 0.7);
      layer.from.forEach((a, row) => {
        const b = layer.to[row], kind = layer.of[row] ?? 0, wide = layer.styles[kind].width * size;
        if (!isSeen(a, b)) return;
        const [dx, dy, length] = heading(a, b), off = layer.kind === "side" ? wide / 2 + 0.9 * thin : 0;
        const at = (along, aside) => [X[a] + dx * along - dy * aside, Y[a] + dy * along + dx * aside];
        const isRare = layer.kind !== "arc" && curved.has(`${a} ${b}`);
        // Both directions of a rare way swing to one side.
        const swing = isRare ? (a < b ? 1 : -1) * Math.min(16 + length / 12, 60) + (off && 2.5) : layer.kind === "arc" ? Math.min(20 + length / 8, 45) : 0;
        const points = swing ? [0, 0.2, 0.4, 0.6, 0.8, 1].map((t) => at(t * length, 4 * swing * t * (1 - t))) : [at(0, off), at(length, off)];
        paths[kind][isRare && off ? 2 : 0] += `M${xy(...points[0])}${swing ? `Q${xy(...at(length / 2, 2 * swing))} ` : "L"}${xy(...points.at(-1))}`;
        if (layer.kind === "side" && length > 26) {
          const tip = length / 2 + 5, edge = (isRare ? swing : off + wide / 2) - 0.5;
          paths[kind][1] += `M${xy(...at(tip, edge))}L${xy(...at(tip - 10, edge + 5))}L${xy(...at(tip - 10, edge))}Z`;
        }
        points.slice(1).forEach((to, index) => {
          const from = points[index], step = Math.hypot(to[0] - from[0], to[1] - from[1]) || 1e-6;
          if (step < 4 * width) taken.take(...from, (to[0] - from[0]) / step, (to[1] - from[1]) / step, step, wide / 2);
          targets.push({ from, to, layer, row });
        });
      });
      paths.forEach(([line, heads, rare], kind) => {
        if (line) add(svg, "path", { class: layer.kind, d: line, ...stroke(layer.kind, layer.styles[kind], size) });
        if (rare) add(svg, "path", { class: layer.kind, d: rare, ...stroke(layer.kind, layer.styles[kind]), "stroke-width": 1.6 });
        if (heads) add(svg, "path", { d: heads, fill: layer.styles[kind].colour });
      });
    }

    // Returns the radius of each station that has room.
    function stations(order, first, thin, taken) {
      const marks = names.map(() => []), spots = room(width, height), radii = new Map(), paths = new Map();
      for (const layer of layers) layer.at?.forEach((station, row) => marks[station].push({ layer, row, style: layer.styles[layer.of[row] ?? 0] }));
      for (const station of order) {
        const own = marks[station], x = X[station], y = Y[station], isNamed = own.some((mark) => !mark.layer.size);
        const sizes = own.map(({ layer, row, style }) => (layer.size ? radius(layer.size[row]) * thin : (style.width / 2) * Math.max(thin, 0.75)));
        // Marks on one station nest, each within the one before.
        for (let at = sizes.length - 2; at >= 0; at--) sizes[at] = Math.max(sizes[at], sizes[at + 1] + 4);
        const r = sizes[0] ?? 3 * thin, isPlain = neighbours[station].length === 2 && !isNamed;
        const isCrowded = isPlain && neighbours[station].every((other) => heading(station, other)[2] < 9);
        if (!isNamed && ((isCrowded && !first.includes(station)) || !spots.isFree(x - r / 2, y, 1, 0, r, r / 2))) continue;
        for (const grid of [spots, taken]) grid.take(x - r * 0.8, y, 1, 0, 1.6 * r, r * 0.8);
        radii.set(station, r);
        targets.push({ station, r, marks: own });
        (own.length ? own : [{ style: { colour: "#fff" } }]).forEach(({ style }, at) => {
          const look = `${at} ${style.colour} ${guessed.has(station) ? "2,2" : "none"}`;
          paths.set(look, (paths.get(look) ?? "") + shape(style.shape, x, y, sizes[at] ?? r));
        });
      }
      for (const look of [...paths.keys()].sort()) {
        const [, fill, dash] = look.split(" ");
        add(svg, "path", { class: "mark", d: paths.get(look), fill, stroke: INK, "stroke-width": Math.max(thin, 0.6), "stroke-dasharray": dash });
      }
      return radii;
    }

    function label(station, r, isBold, thin, taken, seen) {
      const length = ruler.measureText(names[station]).width, half = FONT_PX / 2, x = X[station], y = Y[station], s = Math.SQRT1_2;
      const isTight = neighbours[station].some((other) => Math.abs(Y[other] - y) < 12 && Math.abs(X[other] - x) < length + 4);
      const others = seen.filter((other) => other !== station && Math.abs(X[other] - x) < length + 50 && Math.abs(Y[other] - y) < length + 50);
      // A name must not seem to be another station's: its start, end or middle, whichever points here, is nearest to this one.
      function isClear(left, top, dx, dy) {
        const along = Math.min(Math.max(-left * dx - top * dy, 0), length), px = x + left + along * dx, py = y + top + along * dy;
        const own = Math.hypot(px - x, py - y), isBeside = along > 0 && along < length;
        return others.every((other) => {
          const to = Math.min(Math.max((X[other] - x - left) * dx + (Y[other] - y - top) * dy, 0), length);
          const fromName = Math.hypot(x + left + to * dx - X[other], y + top + to * dy - Y[other]);
          return Math.hypot(px - X[other], py - Y[other]) > own && (!isBeside || fromName > own + 2);
        });
      }
      for (const gap of [0, 4, 9].map((more) => Math.max(r, 5 * thin) + 5 + more)) {
        const far = gap + half, near = gap * 0.7;
        const level = [[gap, 0], [-gap - length, 0], [-length / 2, -far], [-length / 2, far], [near, -near - half], [near, near + half], [-near - length, -near - half], [-near - length, near + half]];
        const slanted = [[3, -gap - 2, s, -s], [-3 - length * s, gap + 2 + length * s, s, -s]];
        if (isBold) slanted.push([3, gap + 2, s, s], [-3 - length * s, -gap - 2 - length * s, s, s]);
        for (const [left, top, dx = 1, dy = 0] of isTight && neighbours[station].length > 1 ? [...slanted, ...level] : [...level, ...slanted]) {
          if (!taken.isFree(x + left, y + top, dx, dy, length, half) || !isClear(left, top, dx, dy)) continue;
          taken.take(x + left - 2 * dx, y + top - 2 * dy, dx, dy, length + 4, half);
          const place = { transform: `translate(${xy(x + left, y + top)}) rotate(${45 * Math.sign(dy)})`, dy: "0.35em" };
          return add(svg, "text", { ...place, class: "name", fill: INK, "font-weight": isBold ? 600 : 400 }, names[station]);
        }
      }
    }

    function scaleBar(taken) {
      const most = (120 / scale) * sheet.metres, power = 10 ** Math.floor(Math.log10(most));
      const metres = power * [5, 2, 1].find((step) => step * power <= most), length = (metres / sheet.metres) * scale;
      add(svg, "path", { d: `M10 ${height - 14}v4h${length}v-4`, fill: "none", stroke: INK });
      add(svg, "text", { x: 14, y: height - 15, fill: INK }, metres < 1000 ? `${metres} m` : `${metres / 1000} km`);
      taken.take(8, height - 17, 1, 0, length + 4, 10);
    }

    function paint() {
      scale = fit * zoom;
      X = sheet.x.map((x) => (x - centre[0]) * scale + width / 2);
      Y = sheet.y.map((y) => (y - centre[1]) * scale + height / 2);
      svg.replaceChildren();
      svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
      frame.classList.toggle("zoomed", zoom > 1);
      tip.hidden = true;
      targets = [];
      const taken = room(width, height), thin = Math.min(Math.max((usual * scale) / 26, 0.6), 1);
      legend(key, layers, thin);
      taken.take(width - 100, 16, 1, 0, 100, 16);
      if (sheet.metres) scaleBar(taken);
      const track = { kind: "track", from: sheet.from, to: sheet.to, of: [], facts: [], styles: [{ colour: TRACK, width: 2 }] };
      const isBare = !layers.some((layer) => layer.kind === "side" && layer.from.length >= 2 * sheet.from.length);
      const drawn = [...layers.filter((own) => own.kind === "band"), ...(isBare ? [track] : []), ...layers.filter((own) => own.from && own.kind !== "band")];
      for (const layer of drawn) lines(layer, thin, taken);
      // First what the view is about, then junctions and ends, then the rest.
      const first = layers.flatMap((own) => (own.size ? own.at.slice(0, 8) : own.kind === "side" ? [] : (own.at ?? [...own.from, ...own.to])));
      const nodes = names.map((_, at) => at).filter((at) => neighbours[at].length !== 2).sort((a, b) => neighbours[b].length - neighbours[a].length);
      const order = [...new Set([...first, ...nodes, ...layers.flatMap((own) => own.at ?? []), ...names.keys()])].filter((at) => isSeen(at));
      const radii = stations(order, first, thin, taken), isNode = new Set(nodes);
      const seen = [...radii.keys()];
      const named = [], apart = order.length > 500 ? 85 : 0; // a few names all over a large map are of more use than a heap
      for (const [station, r] of [...radii].slice(0, 3 * MOST_NAMES)) {
        const hasRoom = named.length < MOST_NAMES && named.every((other) => heading(station, other)[2] >= apart);
        if (hasRoom && label(station, r, isNode.has(station), thin, taken, seen)) named.push(station);
      }
      thinned.style.visibility = named.length < order.length ? "visible" : "hidden";
    }

    function pointed(event) {
      const { left, top, width: shown } = svg.getBoundingClientRect();
      return [((event.clientX - left) * width) / shown, ((event.clientY - top) * width) / shown];
    }
    function hover(x, y) {
      function away({ station, r, from, to }) {
        if (!from) return Math.hypot(X[station] - x, Y[station] - y) <= r + 2 ? -1 / (1 + Math.hypot(X[station] - x, Y[station] - y)) : Infinity;
        const dx = to[0] - from[0], dy = to[1] - from[1];
        const t = Math.min(Math.max(((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy || 1), 0), 1);
        return Math.hypot(from[0] + t * dx - x, from[1] + t * dy - y);
      }
      let best, least = 14;
      for (const own of targets) {
        const distance = away(own) + (own.layer && own.layer.kind !== "side" ? 4 : 0);
        if (distance <= least) [best, least] = [own, distance];
      }
      if ((tip.hidden = !best)) return;
      let title = sheet.names[best.station], said = best.marks?.flatMap(({ layer, row }) => facts(layer, row));
      if (best.layer) {
        const { layer, row } = best, a = layer.from[row], b = layer.to[row];
        title = [sheet.names[a], sheet.names[b]].join(layer.kind === "side" ? " → " : " – ");
        const works = layers.filter((own) => own.kind === "band" && own !== layer && layer.kind !== "arc");
        const isHere = (own, at) => (own.from[at] === a && own.to[at] === b) || (own.from[at] === b && own.to[at] === a);
        said = [...facts(layer, row), ...works.flatMap((own) => own.from.flatMap((_, at) => (isHere(own, at) ? facts(own, at) : [])))];
      }
      tip.replaceChildren();
      add(tip, "b", {}, title);
      tip.append(["", ...said].join("\n"));
      tip.style.left = "0";
      tip.style.left = `${Math.max(Math.min(x + 14, width - tip.offsetWidth), 0)}px`;
      tip.style.top = `${y + 16 + tip.offsetHeight > height ? y - 12 - tip.offsetHeight : y + 16}px`;
    }
    function zoomBy(factor, [x, y] = [width / 2, height / 2]) {
      const next = Math.min(Math.max(zoom * factor, 1), MOST_ZOOM), shift = (1 - zoom / next) / scale;
      centre = next === 1 ? [across / 2, down / 2] : [centre[0] + (x - width / 2) * shift, centre[1] + (y - height / 2) * shift];
      zoom = next;
      paint();
    }
    for (const [sign, word, factor] of [["+", "in", 2], ["−", "out", 0.5], ["⌂", "all", 0]]) {
      add(buttons, "button", { type: "button", title: sheet.words[word], "aria-label": sheet.words[word] }, sign).onclick = () => zoomBy(factor);
    }
    let held;
    svg.addEventListener("pointerdown", (event) => {
      hover(...pointed(event));
      if (zoom > 1) (held = pointed(event)), svg.setPointerCapture(event.pointerId);
    });
    svg.addEventListener("pointermove", (event) => {
      const at = pointed(event);
      if (!held) return hover(...at);
      centre = centre.map((own, axis) => Math.min(Math.max(own - (at[axis] - held[axis]) / scale, 0), axis ? down : across));
      held = at;
      paint();
    });
    svg.addEventListener("lostpointercapture", () => (held = null));
    svg.addEventListener("mouseleave", () => (tip.hidden = true));
    svg.addEventListener("dblclick", (event) => zoomBy(2, pointed(event)));
    // The plain wheel must go on scrolling the page.
    svg.addEventListener("wheel", (event) => event.ctrlKey && (event.preventDefault(), zoomBy(event.deltaY < 0 ? 1.3 : 1 / 1.3, pointed(event))), { passive: false });

    return (shown, wide, tallest) => {
      const longest = names.reduce((most, name) => Math.max(most, name.length), 0) * 6.5;
      const side = Math.min(longest + 25, wide / 11), top = down < across / 4 ? Math.min(longest * 0.75 + 35, 130) : 50;
      [layers, width] = [shown, wide];
      fit = Math.min((width - 2 * side) / across, (tallest - 2 * top) / down, 170 / usual);
      height = Math.round(Math.max(down * fit + 2 * top, names.length > 40 ? 380 : 180));
      paint();
    };
  };
})();
