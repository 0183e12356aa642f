"use strict";
// Draws each time line once it comes into view, and follows links into folded parts. Names only ever become text nodes.
const [NAMES, AXIS, ROW, LETTER] = [200, 36, 20, 6.7];
const UNITS = [[1e12, "s"], [1e9, "ms"], [1e6, "µs"], [1e3, "ns"], [1, "ps"]];

function shape(parent, kind, attributes, text) {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", kind));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return element;
}

// In the largest unit that fits, with as many decimals as `precision` calls for.
function time(ps, precision = ps / 1000) {
  const [size, unit] = UNITS.find(([size]) => ps >= size) ?? [1, ""];
  const decimals = Math.min(12, Math.max(0, Math.ceil(Math.log10(size / Math.max(1, precision)))));
  return `${(ps / size).toFixed(decimals).replace(/(\.\d*?)0+$/, "$1").replace(/\.$/, "")} ${unit}`;
}

function fitted(text, width) {
  const letters = Math.floor(width / LETTER);
  return text.length <= letters ? text : letters > 2 ? text.slice(0, letters - 1) + "…" : "";
}

class Timeline {
  constructor(host) {
    Object.assign(this, JSON.parse(host.dataset.timeline), { host });
    for (const row of this.rows) {
      let start = 0;
      row.spans = row.spans.split(",").slice(0, -1).map(span => {
        const [gap, length, text, tone] = span.split(" ").map(Number);
        start += gap;
        return { start, end: start + length, text: this.texts[text], tone: this.texts[tone] };
      });
    }
    const tools = host.appendChild(document.createElement("p"));
    const actions = {
      "Zoom in": () => this.zoom(1 / 3),
      "Zoom out": () => this.zoom(3),
      "All": () => this.show(0, this.length),
      "As at first": () => this.show(...this.view),
    };
    for (const [name, onclick] of Object.entries(actions)) {
      tools.append(Object.assign(document.createElement("button"), { textContent: name, onclick }));
    }
    tools.append("Drag to pan, Ctrl and the wheel or a double click to zoom. Point at a span for its text and times.");
    this.svg = shape(host, "svg", { height: AXIS + ROW * this.rows.length + 4, width: "100%" });
    const under = event => this.from + (event.clientX - this.svg.getBoundingClientRect().x - NAMES) / this.scale;
    this.svg.ondblclick = event => this.zoom(1 / 5, under(event));
    this.svg.addEventListener("wheel", event => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(event.deltaY > 0 ? 1.5 : 1 / 1.5, under(event));
    }, { passive: false });
    this.svg.onpointermove = event => {
      const shift = event.movementX / this.scale;
      if (event.buttons === 1 && shift) this.show(this.from - shift, this.to - shift);
    };
    this.show(...this.view);
    new ResizeObserver(() => this.draw()).observe(host);
  }

  static of(host) {
    return host.timeline ??= new Timeline(host);
  }

  zoom(factor, around) {
    around ??= this.marks.find(([at]) => this.from < at && at < this.to)?.[0] ?? (this.from + this.to) / 2;
    this.show(around - (around - this.from) * factor, around + (this.to - around) * factor);
  }

  show(from, to) {
    const length = Math.min(this.length, Math.max(10, to - from));
    this.from = Math.max(0, Math.min(from, this.length - length));
    this.to = this.from + length;
    this.draw();
  }

  draw() {
    this.right = Math.max(NAMES + 100, this.host.clientWidth - 4);
    this.scale = (this.right - NAMES) / (this.to - this.from);
    this.svg.replaceChildren();
    this.drawAxis();
    this.rows.forEach((row, index) => this.drawRow(row, AXIS + ROW * index));
    let free = 0;
    for (const [at, name] of this.marks.filter(([at]) => this.from <= at && at <= this.to)) {
      const [x, width] = [this.x(at), name.length * LETTER + 6];
      shape(this.svg, "line", { class: "mark", x1: x, x2: x, y1: 18, y2: "100%" });
      const left = x + width > this.right ? x - width : x + 3;
      if (left >= free) shape(this.svg, "text", { class: "mark", x: left, y: 29 }, name);
      free = left >= free ? left + width : free;
    }
  }

  x(at) {
    return NAMES + (Math.max(this.from, Math.min(this.to, at)) - this.from) * this.scale;
  }

  drawAxis() {
    const rough = (this.to - this.from) / 9;
    const decade = 10 ** Math.floor(Math.log10(rough));
    const step = [1, 2, 5, 10].map(times => times * decade).find(step => step >= rough);
    const first = Math.ceil((this.origin + this.from) / step) * step;
    const isFar = first > 1000 * step;
    for (let tick = 0; first - this.origin + tick * step <= this.to; tick++) {
      const x = this.x(first - this.origin + tick * step);
      const isOffset = isFar && tick > 0;
      const text = (isOffset ? "+" : "") + time((tick * step + (isOffset ? 0 : first)) * this.step_ps, step * this.step_ps);
      shape(this.svg, "line", { class: "grid", x1: x, x2: x, y1: 15, y2: "100%" });
      const anchor = (isOffset || !isFar) && x < this.right - 35 ? "middle" : "end";
      shape(this.svg, "text", { class: "axis", x, y: 12, "text-anchor": anchor }, text);
    }
  }

  drawRow(row, top) {
    const group = shape(this.svg, "g", { class: `row ${row.shape}` });
    const name = shape(group, "text", { class: `name ${row.tone}`, x: NAMES - 8, y: top + 14 }, fitted(row.name, NAMES - 8));
    shape(name, "title", {}, row.name);
    let [drawnTo, drawnTone, line] = [0, null, ""];
    for (const { start, end, text, tone } of row.spans.filter(span => span.end >= this.from && span.start <= this.to)) {
      const [left, right] = [this.x(start), this.x(end)];
      if (row.shape === "bit" && tone !== "absent") {
        line += `${line ? "V" : `M${left} `}${top + (text === "1" ? 3 : ROW - 3)}H${right}`;
        continue;
      }
      // A span that falls within the last one's pixel would only slow the page.
      if (right - left < 1 && right <= drawnTo && tone === drawnTone) continue;
      const width = Math.max(row.shape === "bar" ? 2 : 1, right - left);
      [drawnTo, drawnTone] = [left + width, tone];
      const span = shape(group, "g", { class: `span ${tone}${width < 4 ? " thin" : ""}` });
      shape(span, "rect", { x: left, y: top + 2, width, height: ROW - 4, rx: row.shape === "bus" ? 3 : 0 });
      const [at, length] = [(this.origin + start) * this.step_ps, (end - start) * this.step_ps];
      shape(span, "title", {}, `${text}\nat ${time(at, (length || 1) / 100)}${length ? `, for ${time(length)}` : ""}`);
      const label = fitted(text.split("\n")[0], width - 5);
      if (label) shape(span, "text", { x: left + 3, y: top + 14 }, label);
    }
    if (line) shape(group, "path", { class: row.tone, d: line });
  }
}

const nearby = new IntersectionObserver(
  entries => entries.filter(entry => entry.isIntersecting).forEach(entry => Timeline.of(entry.target)),
  { rootMargin: "2000px" },
);
for (const host of document.querySelectorAll(".timeline")) {
  if (host.closest("details:not([open])")) nearby.observe(host); else Timeline.of(host);
}

function reveal(hash) {
  const target = document.getElementById(decodeURIComponent(hash.slice(1)));
  for (let fold = target?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  if (target?.matches("details")) target.querySelectorAll(".timeline").forEach(Timeline.of);
  target?.scrollIntoView({ block: target.matches("tr") ? "center" : "start" });
  return target;
}

addEventListener("hashchange", () => reveal(location.hash));
addEventListener("click", event => {
  const link = event.target.closest("a[href^='#']");
  const target = link && reveal(link.hash);
  if (link?.dataset.zoom) Timeline.of(target.querySelector(".timeline")).show(...link.dataset.zoom.split(" ").map(Number));
});
reveal(location.hash);
