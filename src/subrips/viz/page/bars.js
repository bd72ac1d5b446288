// The barcode at one density, as a list from which one bar can be chosen.

/** The ends of a bar in words. */
function spanInWords([birth, death], maxRadius) {
  const start = `radius ${decimal(birth, 4)}`;
  if (death === null && maxRadius === null) return `${start} on, and never dies`;
  if (death === null || death === maxRadius) return `${start} to at least ${decimal(maxRadius, 4)}`;
  return `${start} to ${decimal(death, 4)}`;
}

function barInWords(bar, maxRadius) {
  const sure = bar.certified
    ? `Certified from ${spanInWords(bar.certified, maxRadius)}.`
    : "Not certified: the exact bifiltration may not have it.";
  return bar.raw ? `${sure} Raw bar: ${spanInWords(bar.raw, maxRadius)}.` : sure;
}

class Barcode {
  constructor(list, axis, data) {
    Object.assign(this, { list, axis, data });
  }

  /** `bars` have their `colour`. `remark` stands in for none. */
  draw(bars, last, remark) {
    const { pen, box } = begin(this.axis, { ...MARGIN, top: 0 });
    const x = radiusAxis(pen, box, last, this.data.radiusLabel);
    stroke(pen, [[box.left, 0.5], [box.right, 0.5]], FRAME);
    const piece = ([birth, death], background) => {
      const [from, to] = [birth, death ?? Infinity].map((radius) => x(Math.min(radius, last || 1)));
      const made = element("i", "", { left: `${from}px`, width: `${to - from}px`, background });
      made.classList.toggle("on", death === null || death > last);
      return made;
    };
    const rows = bars.map((bar, place) => {
      const row = element("div");
      Object.assign(row, { id: `bar-${place}`, className: "bar" });
      row.title = barInWords(bar, this.data.maxRadius);
      row.dataset.place = place;
      row.setAttribute("role", "option");
      row.append(element("b", place + 1));
      if (bar.raw) row.append(piece(bar.raw, this.data.colours.uncertain));
      if (bar.certified) row.append(piece(bar.certified, bar.colour));
      return row;
    });
    this.list.replaceChildren(...(rows.length ? rows : [element("p", remark)]));
  }

  mark(place) {
    markChosen(this.list, ".bar", place);
  }
}
