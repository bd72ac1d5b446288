// The map of Betti numbers over radius and density.

/** Where the row of a density begins, so that the density stands in its middle. */
const rowEdge = (density) => Math.sqrt(Math.max(density * (density - 1), 0.5));

class BettiMap {
  constructor(canvas, data) {
    Object.assign(this, { canvas, data });
    this.backdrop = document.createElement("canvas");
  }

  /** Paint the cells and the axes, and keep them for `mark` to draw over. */
  draw(cells, limits, remark) {
    const { pen, box, ratio } = begin(this.canvas);
    const [low, high] = [1, limits.density + 1].map((density) => Math.log(rowEdge(density)));
    this.box = box;
    this.x = radiusAxis(pen, box, limits.radius, this.data.radiusLabel);
    this.y = (density) =>
      box.bottom - ((Math.log(density) - low) / (high - low)) * (box.bottom - box.top);
    const snap = (place) => Math.round(place * ratio) / ratio;
    const xs = cells.radii.map((radius) => snap(this.x(radius)));
    const ys = cells.densities.map((density) => snap(this.y(rowEdge(density))));
    const columns = xs.length - 1;
    for (let k = 0, cell = 0; k < cells.levels.length; k += 2) {
      pen.fillStyle = this.data.colours.levels[cells.levels[k]];
      for (const end = cell + cells.levels[k + 1]; cell < end; ) {
        const [row, first] = [Math.floor(cell / columns), cell % columns];
        const last = Math.min(columns, first + end - cell);
        pen.fillRect(xs[first], ys[row + 1], xs[last] - xs[first], ys[row] - ys[row + 1]);
        cell += last - first;
      }
    }
    frame(pen, box);
    const marks = [0, 1, 2, 3, 4, 5, 6]
      .flatMap((power) => (limits.density < 2000 ? [1, 2, 5] : [1]).map((m) => m * 10 ** power))
      .filter((density) => density <= limits.density)
      .map((density) => [this.y(density), whole(density)]);
    leftAxis(pen, box, marks, "density (points)");
    write(pen, remark, (box.left + box.right) / 2, (box.top + box.bottom) / 2);
    Object.assign(this.backdrop, { width: this.canvas.width, height: this.canvas.height });
    if (this.canvas.width && this.canvas.height) {
      this.backdrop.getContext("2d").drawImage(this.canvas, 0, 0);
    }
  }

  /** Draw the line of the chosen density or radius, and a ring at the grade that is being read. */
  mark({ density, radius }, grade) {
    const { pen, box, ratio } = begin(this.canvas);
    const { width, height } = this.backdrop;
    if (!width || !height) return;
    pen.drawImage(this.backdrop, 0, 0, width / ratio, height / ratio);
    const line = density
      ? [box.left, box.right].map((x) => [x, this.y(density)])
      : [box.top, box.bottom].map((y) => [this.x(radius), y]);
    stroke(pen, line, "#ffffff", 1.5);
    stroke(pen, line, INK, 1.5, [6, 4]);
    if (!grade) return;
    for (const [strokeStyle, lineWidth] of [["#ffffff", 4], [INK, 1.5]]) {
      Object.assign(pen, { strokeStyle, lineWidth });
      pen.beginPath();
      pen.arc(this.x(grade.radius), this.y(grade.density), 4.5, 0, 2 * Math.PI);
      pen.stroke();
    }
  }

  /** The grade nearest to a pointer among these densities and radii, or null off the map. */
  gradeAt({ offsetX: x, offsetY: y }, densities, radii) {
    const { left, right, top, bottom } = this.box;
    if (x < left - 4 || x > right + 4 || y < top - 4 || y > bottom + 4) return null;
    return {
      density: densities[nearest(densities, y, this.y)],
      radius: radii[nearest(radii, x, this.x)],
    };
  }
}
