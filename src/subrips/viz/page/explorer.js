// The state of the page, and what pointer and keyboard do to it.

const data = JSON.parse(byId("data").textContent);
const map = new BettiMap(byId("map"), data);
const barcode = new Barcode(byId("bars"), byId("bars-axis"), data);
const cloud = new Cloud(byId("cloud"), data);

const state = {
  degree: data.firstDegree,
  mode: "certified",
  range: "fitted",
  density: data.degrees[data.firstDegree].telling,
  grade: null, // The one that is being read.
  bar: null, // The place of the chosen one in the list.
};

const degree = () => data.degrees[state.degree];
const limits = () => (state.range === "fitted" ? degree().window : data.whole);
const densities = () => degree().densities.filter((density) => density <= limits().density);
const radii = () => degree().radii.filter((radius) => radius <= limits().radius);
const slice = () => degree().slices[degree().densities.indexOf(state.density)];
const named = () => `${state.mode} ${degree().noun}`;

function betti(mode, { density, radius }) {
  const held = degree();
  held.tables ??= { certified: expand(held.values.certified), raw: expand(held.values.raw) };
  const row = held.densities.indexOf(density);
  return held.tables[mode][row * held.radii.length + held.radii.indexOf(radius)];
}

function listedBars() {
  const { bars, prominent } = slice();
  return slice()[state.mode].order.map((k) => ({
    ...bars[k],
    isProminent: k < prominent,
    colour: k < prominent ? data.colours.features[k] : data.colours.bars,
  }));
}

function showMap() {
  const cells = degree().maps[state.mode][state.range];
  const { noun } = degree();
  byId("map-title").textContent =
    state.mode === "raw" ? `Number of ${noun}s, not certified` : `Number of certified ${noun}s`;
  byId("map-key").replaceChildren(...cells.labels.map((label, level) => {
    const entry = element("li", label);
    entry.prepend(element("i", "", { background: data.colours.levels[level] }));
    return entry;
  }));
  map.draw(cells, limits(), cells.labels.length ? "" : `No ${named()}s here.`);
  showGrade();
}

function showGrade() {
  const { grade } = state;
  byId("readout").textContent = grade
    ? `Density ${whole(grade.density)}, radius ${decimal(grade.radius)}: ` +
      `${whole(betti("certified", grade))} certified, ${whole(betti("raw", grade))} raw`
    : "Point to read; click to choose a density.";
  byId("readout").style.color = grade ? INK : MUTED;
  map.mark(state.density, grade);
}

function showBars() {
  const [bars, { total }] = [listedBars(), slice()[state.mode]];
  const some = bars.length < total ? `The longest ${bars.length} of ` : "";
  byId("bars-title").textContent =
    `${some}${counted(total, `${state.mode} bar`)} at density ${whole(state.density)}`;
  barcode.draw(bars, limits().radius, `No ${named()}s at this density.`);
  showChoice();
}

function showChoice() {
  const [bars, { noun }] = [listedBars(), degree()];
  const bar = bars[state.bar];
  let drawn = bars.filter(({ isProminent, shape }) => isProminent && shape);
  let title = drawn.length ? `The most prominent ${noun}${drawn.length > 1 ? "s" : ""}` : "The data";
  let words = bars.length ? `Choose a bar to see its ${noun} alone.` : "";
  if (bar) {
    drawn = bar.shape ? [{ ...bar, colour: bar.isProminent ? bar.colour : INK }] : [];
    title = `Bar ${state.bar + 1}`;
    words = barInWords(bar, data.maxRadius);
    if (bar.shape) {
      const link = state.degree === 1 ? "through" : state.degree ? "carried by" : "of";
      title += `: a ${noun} ${link} ${counted(bar.shape.count, "point")}`;
    } else {
      words += bar.certified
        ? " Its points were left out to keep this page small; features() has them."
        : " Only certified bars have points.";
    }
  }
  byId("cloud-title").textContent = title;
  byId("chosen").textContent = words;
  byId("chosen").style.color = bar ? INK : MUTED;
  barcode.mark(state.bar);
  cloud.draw(drawn);
}

function showAll() {
  showMap();
  showBars();
}

function chooseGrade(grade) {
  const isNew = grade.density !== state.density;
  Object.assign(state, { grade, density: grade.density }, isNew && { bar: null });
  showGrade();
  if (isNew) showBars();
}

function chooseBar(place) {
  state.bar = place;
  showChoice();
}

const stepped = (entries, entry, steps) =>
  entries[clamp(entries.indexOf(entry) + steps, 0, entries.length - 1)];

/** Call `act` with the entry of `moves` for a key, and leave other keys to the browser. */
function onKeys(id, moves, act) {
  byId(id).addEventListener("keydown", (event) => {
    if (!(event.key in moves) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    act(moves[event.key], event.shiftKey ? 10 : 1);
  });
}

function listenToControls() {
  byId("controls").addEventListener("change", ({ target: { name, value } }) => {
    Object.assign(state, { [name]: name === "degree" ? Number(value) : value, grade: null, bar: null });
    state.density = name === "degree" ? degree().telling : Math.min(state.density, densities().at(-1));
    showAll();
  });
}

function listenToMap() {
  const follow = (event) => {
    const grade = map.gradeAt(event, densities(), radii());
    if (grade && event.buttons === 1) return chooseGrade(grade);
    state.grade = grade;
    showGrade();
  };
  byId("map").addEventListener("pointermove", follow);
  byId("map").addEventListener("pointerdown", follow);
  byId("map").addEventListener("pointerleave", ({ pointerType }) => {
    if (pointerType === "mouse") state.grade = null;
    showGrade();
  });
  const moves = {
    ArrowUp: [1, 0], ArrowDown: [-1, 0], PageUp: [10, 0], PageDown: [-10, 0],
    ArrowRight: [0, 1], ArrowLeft: [0, -1], Home: [0, -Infinity], End: [0, Infinity],
  };
  onKeys("map", moves, ([up, right], stride) => {
    const radius = state.grade?.radius ?? radii()[nearest(radii(), limits().radius / 2)];
    chooseGrade({
      density: stepped(densities(), state.density, up * stride),
      radius: stepped(radii(), radius, right * stride),
    });
  });
}

function listenToBars() {
  byId("bars").addEventListener("click", ({ target }) => {
    const row = target.closest(".bar");
    const place = row && Number(row.dataset.place);
    chooseBar(place === state.bar ? null : place);
  });
  const moves = { ArrowDown: 1, ArrowUp: -1, Home: -Infinity, End: Infinity, Escape: null };
  onKeys("bars", moves, (steps) => {
    const { length } = listedBars();
    chooseBar(steps === null || !length ? null : clamp((state.bar ?? -1) + steps, 0, length - 1));
  });
}

function listenToCloud() {
  const canvas = byId("cloud");
  let last = null;
  canvas.classList.add("turns");
  canvas.tabIndex = 0;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    last = event;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    cloud.turn((event.clientX - last.clientX) / 120, (event.clientY - last.clientY) / 120);
    last = event;
  });
  const moves = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  onKeys("cloud", moves, ([across, down]) => cloud.turn(across / 8, down / 8));
}

function start() {
  const { kind, axes, note } = data.scene;
  document.title = `${data.title} · subrips`;
  for (const id of ["title", "facts", "guarantee", "thinned"]) byId(id).textContent = data[id];
  byId("cloud-note").textContent =
    [note, kind === "space" && "drag to turn"].filter(Boolean).join("; ");
  byId("cloud").setAttribute("aria-label", `The points, over ${axes.filter(Boolean).join(", ")}`);
  byId("key-certified").style.background = data.colours.bars;
  byId("key-uncertain").style.background = data.colours.uncertain;
  data.degrees.forEach(({ noun }, value) => {
    const [label, checked] = [element("label"), value === state.degree];
    const input = Object.assign(element("input"), { type: "radio", name: "degree", value, checked });
    label.append(input, element("span", `H${value} ${noun}s`));
    byId("degrees").append(label);
  });
  listenToControls();
  listenToMap();
  listenToBars();
  if (kind === "space") listenToCloud();
  showAll();
  // A canvas changes size with the window, and when the text beside it wraps.
  for (const [id, show] of [["map", showMap], ["bars-axis", showBars], ["cloud", showChoice]]) {
    new ResizeObserver(() => requestAnimationFrame(show)).observe(byId(id));
  }
}

start();
