// The state of the page, and what pointer and keyboard do to it.

const data = JSON.parse(byId("data").textContent);
const map = new BettiMap(byId("map"), data);
const barcode = new Barcode(byId("bars"), byId("bars-axis"), data);
const spans = new Spans(byId("spans"), byId("spans-axis"), chooseBar);
const cloud = new Cloud(byId("cloud"), data, spans.choose);

const state = {
  degree: data.answer.firstDegree,
  view: "findings", // Or "density", for the bars at that one.
  mode: "certified",
  range: "fitted",
  density: data.degrees[data.answer.firstDegree].telling,
  grade: null, // The one that is being read.
  bar: null, // The place of the chosen one in the list.
};

const degree = () => data.degrees[state.degree];
const reading = () => (state.view === "findings" ? data.answer.degrees[state.degree] : null);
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
  map.mark(reading() ?? state, grade);
}

function showBars() {
  byId("spans-panel").hidden = !reading();
  byId("bars-panel").hidden = Boolean(reading());
  byId("controls").elements.view.value = state.view;
  if (reading()) {
    byId("spans-title").textContent = reading().heading;
    spans.draw(reading());
    return showChoice();
  }
  const [bars, { total }] = [listedBars(), slice()[state.mode]];
  const some = bars.length < total ? `The longest ${bars.length} of ` : "";
  byId("bars-title").textContent =
    `${some}${counted(total, `${state.mode} bar`)} at density ${whole(state.density)}`;
  barcode.draw(bars, limits().radius, `No ${named()}s at this density.`);
  showChoice();
}

function showChoice() {
  if (reading()) {
    spans.mark(state.bar);
    return showFindings(cloud, data.answer, state.degree, state.bar);
  }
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
  byId("angle-key").hidden = true;
  barcode.mark(state.bar);
  cloud.draw(drawn);
}

function showAll() {
  showMap();
  showBars();
}

function chooseGrade(grade) {
  const isNew = grade.density !== state.density || state.view !== "density";
  Object.assign(state, { grade, density: grade.density, view: "density" }, isNew && { bar: null });
  showGrade();
  if (isNew) showBars();
}

function chooseBar(place) {
  state.bar = place;
  showChoice();
}

const stepped = (entries, entry, steps) =>
  entries[clamp(entries.indexOf(entry) + steps, 0, entries.length - 1)];

function listenToControls() {
  byId("controls").addEventListener("change", ({ target: { name, value } }) => {
    Object.assign(state, { [name]: name === "degree" ? Number(value) : value, grade: null, bar: null });
    if (name === "mode" && value === "raw") state.view = "density"; // No finding is raw.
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
  onKeys("bars", LIST_MOVES, (steps) => chooseBar(movedInList(state.bar, steps, listedBars().length)));
}

function start() {
  introduce(data, ({ noun }, value) => `H${value} ${noun}s`);
  byId("guarantee").textContent = data.guarantee;
  byId("key-certified").style.background = data.colours.bars;
  byId("key-uncertain").style.background = data.colours.uncertain;
  listenToControls();
  listenToMap();
  listenToBars();
  showAll();
  redrawOnResize({ map: showMap, "bars-axis": showBars, "spans-axis": showBars, cloud: showChoice });
}

start();
