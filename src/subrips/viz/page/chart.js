// What the panels share: canvases, axes, lists, and numbers as text.

const MARGIN = { left: 64, right: 20, top: 6, bottom: 38 };
const INK = "#222222";
const MUTED = "#5f6670";
const FRAME = "#9aa1aa";

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const whole = (number) => number.toLocaleString("en-US");
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;

/** A number to at most so many significant digits. */
function decimal(number, digits = 12) {
  const rounded = Number(number.toPrecision(digits));
  const size = Math.abs(rounded);
  if (size && (size < 1e-4 || size >= 1e10)) return rounded.toExponential();
  return (rounded + 0).toLocaleString("en-US", { maximumFractionDigits: 20 });
}

/** Text goes in as text, never as markup. */
function element(tag, text = "", style = {}) {
  const made = document.createElement(tag);
  made.textContent = text;
  Object.assign(made.style, style);
  return made;
}

/** The position of the entry that is nearest to a value, after both pass through `scale`. */
function nearest(entries, value, scale = (x) => x) {
  const gaps = entries.map((entry) => Math.abs(scale(entry) - value));
  return gaps.indexOf(Math.min(...gaps));
}

/** Value, length, value, length... as one flat table. */
function expand(runs) {
  const table = new Int32Array(runs.reduce((sum, run, k) => sum + (k % 2) * run, 0));
  for (let k = 0, at = 0; k < runs.length; at += runs[k + 1], k += 2) {
    table.fill(runs[k], at, at + runs[k + 1]);
  }
  return table;
}

/** Clear a canvas at the screen's resolution. Returns its pen, and the box within the margins. */
function begin(canvas, margin = MARGIN) {
  const ratio = window.devicePixelRatio || 1;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.font = "12px system-ui, sans-serif";
  pen.lineJoin = "round";
  const right = Math.max(width - margin.right, margin.left + 1);
  const bottom = Math.max(height - margin.bottom, margin.top);
  return { pen, box: { left: margin.left, right, top: margin.top, bottom }, ratio };
}

function write(pen, text, x, y, { align = "center", colour = MUTED, width } = {}) {
  Object.assign(pen, { fillStyle: colour, textAlign: align, textBaseline: "middle" });
  pen.fillText(text, x, y, width);
}

function stroke(pen, corners, colour, width = 1, dashes = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dashes);
  pen.beginPath();
  for (const [x, y] of corners) pen.lineTo(x, y);
  pen.stroke();
  pen.setLineDash([]);
}

function frame(pen, { left, right, top, bottom }) {
  Object.assign(pen, { strokeStyle: FRAME, lineWidth: 1 });
  pen.strokeRect(left - 0.5, top - 0.5, right - left + 1, bottom - top + 1);
}

/** Round values between two ends, about as many as fit into so many pixels. */
function ticks(low, high, pixels, steps = [1, 2, 5, 10]) {
  const least = (high - low) / Math.max(pixels / 56, 2);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * (steps.find((factor) => factor * power >= least) ?? 10);
  const first = Math.ceil(low / step);
  const length = clamp(Math.floor(high / step + 1e-9) - first + 1, 0, 50) || 0;
  return Array.from({ length }, (_, k) => (first + k) * step);
}

/** `marks` are pairs of a position and a text. Those that would touch the one before are left out. */
function bottomAxis(pen, box, marks, label) {
  let free = -Infinity;
  for (const [x, text] of marks) {
    const half = pen.measureText(text).width / 2;
    if (x - half < free) continue;
    free = x + half + 8;
    stroke(pen, [[x, box.bottom], [x, box.bottom + 4]], FRAME);
    write(pen, text, x, box.bottom + 13);
  }
  const width = box.right - box.left;
  write(pen, label, box.left + width / 2, box.bottom + 30, { colour: INK, width });
}

function leftAxis(pen, box, marks, label) {
  let [free, widest] = [Infinity, 0];
  for (const [y, text] of marks) {
    if (y > free) continue;
    free = y - 15;
    widest = clamp(pen.measureText(text).width, widest, box.left - 22);
    stroke(pen, [[box.left - 4, y], [box.left, y]], FRAME);
    write(pen, text, box.left - 7, y, { align: "right", width: box.left - 22 });
  }
  pen.save();
  pen.translate(Math.max(box.left - widest - 20, 7), (box.top + box.bottom) / 2);
  pen.rotate(-Math.PI / 2);
  write(pen, label, 0, 0, { colour: INK, width: box.bottom - box.top });
  pen.restore();
}

/** Draw the radius axis under a box. Returns where a radius falls. */
function radiusAxis(pen, box, last, label) {
  const x = radiusScale(box, last);
  const marks = ticks(0, last || 1, box.right - box.left).map((r) => [x(r), decimal(r)]);
  bottomAxis(pen, box, marks, label);
  return x;
}

const radiusScale = (box, last) => (radius) =>
  box.left + (radius / (last || 1)) * (box.right - box.left);

/** Call `act` with the entry of `moves` for a key, and leave other keys to the browser. */
function onKeys(id, moves, act) {
  byId(id).addEventListener("keydown", (event) => {
    if (!(event.key in moves) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    act(moves[event.key], event.shiftKey ? 10 : 1);
  });
}

const LIST_MOVES = { ArrowDown: 1, ArrowUp: -1, Home: -Infinity, End: Infinity, Escape: null };

const movedInList = (place, steps, length) =>
  steps === null || !length ? null : clamp((place ?? -1) + steps, 0, length - 1);

/** Show which of a list's rows is chosen, or with null that none is. */
function markChosen(list, rows, place) {
  list.removeAttribute("aria-activedescendant");
  list.querySelectorAll(rows).forEach((row, k) => {
    row.setAttribute("aria-selected", k === place);
    if (k !== place) return;
    list.setAttribute("aria-activedescendant", row.id);
    const top = row.offsetTop - list.offsetTop;
    list.scrollTop = clamp(list.scrollTop, top + row.offsetHeight - list.clientHeight, top);
  });
}

/** A canvas changes size with the window, and when the text beside it wraps. */
function redrawOnResize(shows) {
  for (const [id, show] of Object.entries(shows)) {
    new ResizeObserver(() => requestAnimationFrame(show)).observe(byId(id));
  }
}
