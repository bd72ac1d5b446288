// An answer: its bars along density, as a list from which a finding can be chosen, and its picture.

class Spans {
  /** `choose` is called with the place of a finding, or with null for none. */
  constructor(list, axis, choose) {
    Object.assign(this, { list, axis, count: 0, chosen: null });
    this.choose = (place) => choose(place === this.chosen ? null : place);
    list.addEventListener("click", ({ target }) => {
      const row = target.closest(".finding");
      this.choose(row && Number(row.dataset.place));
    });
    onKeys(list.id, LIST_MOVES, (steps) => choose(movedInList(this.chosen, steps, this.count)));
  }

  /** The axis is one of square roots, on which a bar is about as long as it is strong. */
  draw({ spans, reach, marks, noun, columns, lack, sizes }) {
    const table = Object.entries(columns).map(([name, texts]) => ({
      name, texts, width: 8 + 6.5 * texts.reduce((most, text) => Math.max(most, text.length), name.length),
    }));
    const right = table.reduce((sum, { width }) => sum + width, 18);
    const { pen, box } = begin(this.axis, { ...MARGIN, top: 0, right });
    const [first, last] = [0.5, reach].map(Math.sqrt);
    const x = (density) =>
      box.left + ((Math.sqrt(Math.max(density, 0.5)) - first) / (last - first)) * (box.right - box.left);
    const cells = (text) => {
      let left = box.right;
      return table.map((column) => {
        const cell = element("span", text(column), { left: `${left}px`, width: `${column.width}px` });
        left += column.width;
        return Object.assign(cell, { className: column.name });
      });
    };
    bottomAxis(pen, box, marks.map((density) => [x(density), whole(density)]), "density (points)");
    stroke(pen, [[box.left, 0.5], [box.right, 0.5]], FRAME);
    this.count = spans.filter(({ number }) => number !== null).length;
    const rows = spans.map(({ high, low, colour, number }, place) => {
      const row = element("div");
      const [from, to] = [x(low - 0.5), x(high + 0.5)];
      row.append(element("i", "", { left: `${from}px`, width: `${to - from}px`, background: colour }));
      row.title = high ? `Densities ${whole(high)} to ${whole(low)}` : "Nothing is proven";
      if (number === null) {
        row.className = "noise";
        if (place === this.count) row.append(element("b", "noise"));
        return row;
      }
      Object.assign(row, { id: `finding-${place}`, className: "finding" });
      row.dataset.place = place;
      row.setAttribute("role", "option");
      row.append(element("b", this.count > 1 ? number : noun), ...cells(({ texts }) => texts[place]));
      return row;
    });
    byId("spans-note").replaceChildren(...(this.count ? cells(({ name }) => name) : []));
    this.list.replaceChildren(...rows, ...(lack ? [element("p", lack)] : []));
    if (noun !== this.noun) this.list.scrollTop = 0;
    this.noun = noun;
    byId("sizes").hidden = !sizes;
    if (sizes) drawSizes(byId("sizes"), sizes, noun);
  }

  mark(place) {
    this.chosen = place;
    markChosen(this.list, ".finding", place);
  }
}

/** The histogram of many findings. */
function drawSizes(canvas, { edges, counts, is_logarithmic: isLogarithmic, label, ranges }, noun) {
  const { pen, box } = begin(canvas, { ...MARGIN, bottom: 54 });
  const scale = isLogarithmic ? Math.log10 : (size) => size;
  const [low, high, most] = [scale(edges[0]), scale(edges.at(-1)), Math.max(...counts)];
  const x = (size) => box.left + ((scale(size) - low) / (high - low)) * (box.right - box.left);
  const y = (count) => box.bottom - (count / most) * (box.bottom - box.top);
  pen.fillStyle = "#6b7480";
  counts.forEach((count, k) => {
    const height = count && Math.max(box.bottom - y(count), 1);
    pen.fillRect(x(edges[k]), box.bottom - height, x(edges[k + 1]) - x(edges[k]), height);
  });
  const marks = (values, at) => values.map((value) => [at(value), whole(value)]);
  const round = ticks(low, high, box.right - box.left).filter(Number.isInteger);
  stroke(pen, [[box.left, box.bottom + 0.5], [box.right, box.bottom + 0.5]], FRAME);
  bottomAxis(pen, box, marks(round.map((value) => (isLogarithmic ? 10 ** value : value + 0)), x), label);
  leftAxis(pen, box, marks([0, most], y), `${noun}s`);
  write(pen, ranges, (box.left + box.right) / 2, box.bottom + 46, { width: box.right - box.left });
  canvas.setAttribute("aria-label", `A histogram of the ${label}; ${ranges}`);
}

/** A layer of the cloud for each colour that some angles have. */
function angleLayers({ tones, members }, colours) {
  const layers = colours.map((colour) => ({ colour, shape: { members: [], count: Infinity } }));
  [...atob(tones)].forEach((tone, k) => layers[tone.charCodeAt(0) - 1]?.shape.members.push(members?.[k] ?? k));
  return layers;
}

/** Draw one degree of an answer on the cloud: the finding at `place` alone, or with null all. */
function showFindings(cloud, answer, degree, place) {
  const { findings, view, noun } = answer.degrees[degree];
  const alone = findings[place];
  const angles = alone ? alone.angles : view.angles;
  const coloured = angles ? angleLayers(angles, answer.angleColours) : [];
  const hasColours = angles || (findings.length && degree !== 1);
  cloud.follow(alone?.shape);
  cloud.draw([...coloured, ...(alone ? [alone] : findings)], {
    grey: hasColours ? answer.grey : undefined,
    tags: alone ? [] : view.tags,
    choices: findings,
  });
  byId("cloud-title").textContent = alone ? alone.name : view.title;
  byId("angle-key").hidden = !angles;
  const told = findings.length === 1 ? findings[0] : alone;
  const hint = findings.length ? `Choose a bar, or a ${noun} in the picture, to see it alone.` : "";
  byId("chosen").textContent = told?.words ?? hint;
  byId("chosen").style.color = INK;
}

/** Fill in what a page says whatever is chosen, and add a button for each degree. */
function introduce({ title, facts, thinned, scene, answer }, name) {
  document.title = `${title} · subrips`;
  const texts = { title, facts, thinned, headline: answer.headline, margin: answer.margin };
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
  byId("remarks").replaceChildren(...answer.remarks.map((line) => element("p", line)));
  byId("cloud-note").textContent =
    [scene.note, scene.kind === "space" && "drag to turn"].filter(Boolean).join("; ");
  byId("cloud").setAttribute("aria-label", `The points, over ${scene.axes.filter(Boolean).join(", ")}`);
  byId("angle-colours").style.background = `linear-gradient(to right, ${answer.angleColours})`;
  answer.degrees.forEach((degree, value) => {
    const [label, checked] = [element("label"), value === answer.firstDegree];
    const input = Object.assign(element("input"), { type: "radio", name: "degree", value, checked });
    label.append(input, element("span", name(degree, value)));
    byId("degrees").append(label);
  });
}
