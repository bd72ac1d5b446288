// The page of a study: a button for each sample, and the chosen one in large.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function element(tag, text = "") {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function draw(canvas, { points, labels, loops }, pixels) {
  canvas.width = canvas.height = pixels;
  const pen = canvas.getContext("2d");
  const unit = pixels / data.steps;
  const place = (values, k) => [values[k] * unit, pixels - values[k + 1] * unit];
  const radius = pixels * Math.min(0.016, Math.max(0.004, 0.045 / labels.length ** 0.25));
  labels.forEach((label, k) => {
    pen.fillStyle = data.colours.at(label);
    pen.beginPath();
    pen.arc(...place(points, 2 * k), radius, 0, 2 * Math.PI);
    pen.fill();
  });
  Object.assign(pen, { strokeStyle: data.ink, lineWidth: 1.5 + pixels / 250, lineJoin: "round" });
  for (const loop of loops) {
    pen.beginPath();
    for (let k = 0; k < loop.length; k += 2) pen.lineTo(...place(loop, k));
    pen.stroke();
  }
}

function choose(chosen) {
  const sample = data.samples[chosen];
  cards.forEach((card, k) => card.setAttribute("aria-pressed", k === chosen));
  byId("sample-name").textContent = sample.name;
  byId("sample-words").replaceChildren(...sample.words.map((line) => element("p", line)));
  byId("sample-picture").hidden = !sample.labels.length;
  draw(byId("sample-picture"), sample, 900);
}

// The greatest first, but the least p-value. A sample with no value comes last.
function arrange(column) {
  const sign = data.orders[column]?.endsWith("p_value") ? 1 : -1;
  const rank = (k) => {
    const value = data.samples[k].values[column] ?? null;
    return value === null ? Number.MAX_VALUE : sign * value;
  };
  for (const k of [...cards.keys()].sort((a, b) => rank(a) - rank(b))) byId("sheet").append(cards[k]);
}

// A picture is drawn when it comes into view, so that thousands of samples open at once.
const watcher = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    draw(target.querySelector("canvas"), data.samples[target.value], 260);
    watcher.unobserve(target);
  }
}, { rootMargin: "600px" });

const cards = data.samples.map((sample, k) => {
  const card = Object.assign(element("button"), { type: "button", title: sample.name, value: k });
  card.append(element("b", sample.name), element("span", sample.caption), element("canvas"));
  card.addEventListener("click", () => choose(k));
  watcher.observe(card);
  return card;
});

document.title = byId("title").textContent = data.title;
byId("headline").textContent = data.headline;
byId("remarks").append(...data.remarks.map((line) => element("p", line)));
byId("key").textContent = data.key;
byId("order").append(...data.orders.map((name, k) => new Option(name, k)));
byId("order").addEventListener("change", ({ target }) => arrange(target.value));
arrange("");
choose(data.samples.findIndex((sample) => sample.labels.length));
