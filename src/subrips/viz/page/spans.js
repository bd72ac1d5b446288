// An answer: its bars along density, as a list from which a finding can be chosen, and its picture.

class Spans {
  /** `choose` is called with the place of a finding, or with null for none. */
  constructor(list, axis, choose) {
    Object.assign(this, { list, axis, count: 0, chosen: null });
    list.addEventListener("click", ({ target }) => {
      const row = target.closest(".finding");
      const place = row && Number(row.dataset.place);
      choose(place === this.chosen ? null : place);
    });
    onKeys(list.id, LIST_MOVES, (steps) => choose(movedInList(this.chosen, steps, this.count)));
  }

  /** The axis is one of square roots, on which a bar is about as long as it is strong. */
  draw({ spans, reach, marks, noun }) {
    const { pen, box } = begin(this.axis, { ...MARGIN, top: 0, right: 76 });
    const [first, last] = [0.5, reach].map(Math.sqrt);
    const x = (density) =>
      box.left + ((Math.sqrt(density) - first) / (last - first)) * (box.right - box.left);
    bottomAxis(pen, box, marks.map((density) => [x(density), whole(density)]), "density (points)");
    stroke(pen, [[box.left, 0.5], [box.right, 0.5]], FRAME);
    this.count = spans.filter(({ number }) => number !== null).length;
    const rows = spans.map(({ high, low, colour, number }, place) => {
      const row = element("div");
      const [from, to] = [x(low - 0.5), x(high + 0.5)];
      row.append(element("i", "", { left: `${from}px`, width: `${to - from}px`, background: colour }));
      row.title = `Densities ${whole(high)} to ${whole(low)}`;
      if (number === null) {
        row.className = "noise";
        if (place === this.count) row.append(element("b", "noise"));
        return row;
      }
      Object.assign(row, { id: `finding-${place}`, className: "finding" });
      row.dataset.place = place;
      row.setAttribute("role", "option");
      row.append(element("b", this.count > 1 ? number : noun));
      row.append(element("span", whole(high - low), { left: `${box.right + 6}px` }));
      return row;
    });
    const remark = element("p", `No ${noun} is certified at this radius.`);
    this.list.replaceChildren(...(rows.length ? rows : [remark]));
  }

  mark(place) {
    this.chosen = place;
    markChosen(this.list, ".finding", place);
  }
}

/** A layer of the cloud for each colour that a text of angles has. */
function angleLayers(angles, colours) {
  const layers = colours.map((colour) => ({ colour, shape: { members: [], count: Infinity } }));
  [...atob(angles)].forEach((tone, k) => layers[tone.charCodeAt(0) - 1]?.shape.members.push(k));
  return layers;
}

/** Draw one degree of an answer on the cloud: the finding at `place` alone, or with null all. */
function showFindings(cloud, answer, degree, place) {
  const { findings, view, noun } = answer.degrees[degree];
  const alone = findings[place];
  const angles = alone ? alone.angles : view.angles;
  const coloured = angles ? angleLayers(angles, answer.angleColours) : [];
  const hasColours = angles || (findings.length && degree !== 1);
  cloud.draw([...coloured, ...(alone ? [alone] : findings)], {
    grey: hasColours ? answer.grey : undefined,
    tags: alone ? [] : view.tags,
  });
  byId("cloud-title").textContent = alone ? alone.name : view.title;
  byId("angle-key").hidden = !angles;
  const told = findings.length === 1 ? findings[0] : alone;
  const hint = findings.length ? `Choose a bar to see its ${noun} alone.` : "";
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
