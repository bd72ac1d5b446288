// The points, with loops and clusters drawn on them. Points in space can be turned.

const dot = (a, b) => a.reduce((sum, entry, k) => sum + entry * b[k], 0);

/** Two perpendicular directions, turned in their plane. */
function turned(a, b, angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [a.map((x, k) => cos * x + sin * b[k]), b.map((x, k) => cos * x - sin * a[k])];
}

/** The positions, among the points drawn, of a shape's members. */
function membersOf(shape) {
  if (shape.members) return shape.members;
  const bytes = atob(shape.bits);
  const members = [];
  for (let k = 0; k < 8 * bytes.length; k++) {
    if (bytes.charCodeAt(k >> 3) & (128 >> (k & 7))) members.push(k);
  }
  return members;
}

function angleInWords(degrees, sides) {
  const rounded = Number(degrees.toFixed(8));
  return `${decimal(Math.abs(rounded))}°${rounded % 180 ? sides[Number(rounded > 0)] : ""}`;
}

function drawDot(pen, [x, y], radius, colour) {
  pen.fillStyle = colour;
  if (radius < 1.6) return pen.fillRect(x - 0.8 * radius, y - 0.8 * radius, 1.6 * radius, 1.6 * radius);
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

function drawTag(pen, text, [x, y]) {
  const width = pen.measureText(text).width + 6;
  pen.fillStyle = "#ffffffd8";
  pen.fillRect(x - width / 2, y - 8, width, 15);
  write(pen, text, x, y, { colour: INK });
}

class Cloud {
  /** `choose` is called with the place, among the `choices`, of one that is clicked, or null. */
  constructor(canvas, data, choose) {
    Object.assign(this, { canvas, scene: data.scene, colours: data.colours, layers: [], choose });
    this.lens = new Lens(this.scene.size.length, () => this.draw(this.layers, this.looks));
    this.listen();
    if (this.scene.kind !== "space") return;
    const longest = Math.max(...this.scene.size);
    this.sides = this.scene.size.map((side) => side / longest);
    this.extent = this.scene.points.reduce(
      (most, point) => Math.max(most, Math.hypot(...point.map((x, k) => x * this.sides[k]))), 0.1);
    const [[a, b, c], [d, e, f]] = this.scene.view;
    this.view = [...this.scene.view, [b * f - c * e, c * d - a * f, a * e - b * d]];
  }

  /** A drag turns points in space. In the plane, or with Shift, it moves them. */
  listen() {
    const { canvas, lens } = this;
    let [first, last] = [null, null];
    const drag = (across, down, shifts) =>
      this.view && !shifts ? this.turn(across / 120, down / 120) : lens.move(across, down);
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      first = last = event;
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      drag(event.clientX - last.clientX, event.clientY - last.clientY, event.shiftKey);
      last = event;
    });
    canvas.addEventListener("click", (event) => {
      const moved = first ? Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY) : 0;
      if (moved < 4 && this.looks.choices) this.choose(this.choiceAt(event.offsetX, event.offsetY));
    });
    const moves = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
    onKeys(canvas.id, moves, ([across, down], stride) => drag(15 * across, 15 * down, stride > 1));
    lens.listen(canvas);
  }

  pointsOf(shape) {
    return shape.strokes?.flat() ?? membersOf(shape).map((k) => this.scene.points[k]);
  }

  /** The place of the nearest choice, or null if none is near. */
  choiceAt(x, y) {
    let [best, least] = [null, 20];
    this.looks.choices.forEach(({ shape }, choice) => {
      for (const [across, down] of this.pointsOf(shape).map(this.place)) {
        const gap = Math.hypot(across - x, down - y);
        if (gap < least) [best, least] = [choice, gap];
      }
    });
    return best;
  }

  /** Go close to a newly chosen shape if it is small, and back when none is chosen. */
  follow(shape) {
    if (shape === this.followed) return;
    this.followed = shape;
    const sides = this.scene.kind === "line" ? [1, 0] : this.scene.size;
    this.lens.visit(shape ? this.pointsOf(shape) : [], sides.map((side) => side / Math.max(...sides)));
  }

  /** Turn about the screen's upright axis, then about its level one. */
  turn(across, down) {
    let [right, up, out] = this.view;
    [right, out] = turned(right, out, across);
    [up, out] = turned(up, out, -down);
    this.view = [right, up, out];
    this.draw(this.layers, this.looks);
  }

  /** `layers` have a `shape` and a `colour`. `tags` are pairs of a text and a point. */
  draw(layers, looks = {}) {
    Object.assign(this, { layers, looks });
    const { pen, box } = begin(this.canvas);
    const { zoom } = this.lens;
    this.canvas.classList.toggle("moves", Boolean(this.view) || zoom > 1);
    byId("zoom-out").disabled = byId("zoom-whole").disabled = zoom === 1;
    const place = this.view ? this.drawTripod(pen) : this.drawAxes(pen, box);
    this.place = place;
    const places = this.scene.points.map(place);
    const size = clamp((13 * Math.sqrt(zoom)) / places.length ** 0.25, 0.9, 3.5);
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const isSeen = ([x, y]) => x > -9 && x < width + 9 && y > -9 && y < height + 9;
    // Small sets last, since sets may overlap.
    const sorted = [...layers].sort((a, b) => b.shape.count - a.shape.count || 0);
    const dots = new Map();
    for (const { shape, colour } of sorted.filter(({ shape }) => !shape.strokes)) {
      const radius = Math.max(1.2 * size, shape.count < 50 && layers.length < 100 ? 3 : 0);
      for (const k of membersOf(shape)) if (isSeen(places[k])) dots.set(k, [radius, colour]);
    }
    const grey = looks.grey ?? this.colours.points;
    places.forEach((at, k) => !isSeen(at) || dots.has(k) || drawDot(pen, at, size, grey));
    for (const k of this.farFirst([...dots.keys()])) drawDot(pen, places[k], ...dots.get(k));
    const loops = sorted.filter(({ shape }) => shape.strokes);
    const thickness = clamp((12 * zoom) / Math.sqrt(loops.length), 0.3, loops.length > 40 ? 1.5 : 2.75);
    for (const { shape, colour } of loops) {
      for (const line of shape.strokes.map((corners) => corners.map(place))) {
        if (zoom > 1 && loops.length > 40 && !line.some(isSeen)) continue;
        if (thickness > 1.5) stroke(pen, line, "#ffffffd0", 2 * thickness);
        stroke(pen, line, colour, thickness);
      }
    }
    for (const [text, point] of looks.tags ?? []) drawTag(pen, text, place(point));
  }

  farFirst(members) {
    if (!this.view) return members;
    const out = this.view[2].map((entry, k) => entry * this.sides[k]);
    const depths = this.scene.points.map((point) => dot(out, point));
    return members.sort((a, b) => depths[a] - depths[b]);
  }

  /** Draw the axes of a flat scene and clip to them. Returns where a point falls. */
  drawAxes(pen, room) {
    const { kind, centre, size, stretch, axes } = this.scene;
    const plain = (value) => decimal(value, 14);
    const zooms = [this.lens.zoom, kind === "line" ? 1 : this.lens.zoom];
    const focus = [this.lens.focus[0], kind === "line" ? 0 : this.lens.focus[1]];
    const middle = centre.map((value, k) => value + focus[k] * size[k]);
    const reach = size[1] / zooms[1] / 2;
    const upright = ticks(middle[1] - reach, middle[1] + reach, room.bottom - room.top);
    room.left = Math.max(room.left, ...upright.map((y) => pen.measureText(plain(y)).width + 26));
    const [roomX, roomY] = [Math.max(room.right - room.left, 1), room.bottom - room.top];
    // Distances are drawn true, so a thin box is widened and not stretched.
    const shape = kind === "line" ? 0.5 : (size[1] / size[0]) * stretch;
    const width = Math.min(roomX, roomY / shape);
    const lengths = [width, width * shape];
    const scales = lengths.map((length, k) => length * zooms[k]);
    const shown = [
      clamp(0.8 * lengths[1], Math.min(scales[0], roomX), roomX),
      clamp(0.45 * lengths[0], Math.min(scales[1], roomY), roomY),
    ];
    const [midX, midY] = [room.left + roomX / 2, room.top + roomY / 2];
    const box = {
      left: midX - shown[0] / 2, right: midX + shown[0] / 2,
      top: midY - shown[1] / 2, bottom: midY + shown[1] / 2,
    };
    const place = ([x, y]) => [midX + (x - focus[0]) * scales[0], midY - (y - focus[1]) * scales[1]];
    this.lens.fit([midX, midY], [1 / scales[0], 0], [0, -1 / scales[1]]);
    const marks = (k, words) => {
      const half = (size[k] * shown[k]) / scales[k] / 2;
      const steps = kind === "globe" ? [1, 1.5, 3, 6, 9, 10] : undefined;
      return ticks(middle[k] - half, middle[k] + half, shown[k], steps).map((value) => {
        const share = (value - centre[k]) / size[k];
        return [place([share, share])[k], words(value)];
      });
    };
    const east = (x) => angleInWords(((((x + 180) % 360) + 360) % 360) - 180, "WE");
    const north = (y) => (Math.abs(y) > 90 ? "" : angleInWords(y, "SN"));
    frame(pen, box);
    bottomAxis(pen, box, marks(0, kind === "globe" ? east : plain), axes[0]);
    if (kind !== "line") leftAxis(pen, box, marks(1, kind === "globe" ? north : plain), axes[1]);
    pen.beginPath();
    pen.rect(box.left, box.top, ...shown);
    pen.clip();
    return place;
  }

  /** Draw the directions of the three axes in a corner. Returns where a point falls. */
  drawTripod(pen) {
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const [x, y] = [26, height - 26];
    this.scene.axes.forEach((name, k) => {
      const colour = this.colours.features[[6, 1, 3][k]];
      stroke(pen, [[x, y], [x + 22 * this.view[0][k], y - 22 * this.view[1][k]]], colour, 2);
      stroke(pen, [[60, y + 15 * (k - 1)], [70, y + 15 * (k - 1)]], colour, 2);
      write(pen, name, 75, y + 15 * (k - 1), { align: "left" });
    });
    const scale = (this.lens.zoom * Math.max(Math.min(width, height - 52) / 2 - 6, 1)) / this.extent;
    const [right, up] = this.view.map((row) => row.map((entry, k) => entry * this.sides[k] * scale));
    const step = (row, sign) => row.map((entry, k) => (sign * entry) / (this.sides[k] * scale));
    this.lens.fit([width / 2, (height - 52) / 2], step(this.view[0], 1), step(this.view[1], -1));
    const [left, top] = [width / 2 - dot(right, this.lens.focus), (height - 52) / 2 + dot(up, this.lens.focus)];
    return (point) => [left + dot(right, point), top - dot(up, point)];
  }
}
