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
  constructor(canvas, data) {
    Object.assign(this, { canvas, scene: data.scene, colours: data.colours, layers: [] });
    if (this.scene.kind !== "space") return;
    const longest = Math.max(...this.scene.size);
    this.sides = this.scene.size.map((side) => side / longest);
    this.extent = this.scene.points.reduce(
      (most, point) => Math.max(most, Math.hypot(...point.map((x, k) => x * this.sides[k]))), 0.1);
    const [[a, b, c], [d, e, f]] = this.scene.view;
    this.view = [...this.scene.view, [b * f - c * e, c * d - a * f, a * e - b * d]];
    this.listen();
  }

  listen() {
    const { canvas } = this;
    let last = null;
    canvas.classList.add("turns");
    canvas.tabIndex = 0;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      last = event;
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      this.turn((event.clientX - last.clientX) / 120, (event.clientY - last.clientY) / 120);
      last = event;
    });
    const moves = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
    onKeys(canvas.id, moves, ([across, down]) => this.turn(across / 8, down / 8));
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
    const place = this.view ? this.drawTripod(pen) : this.drawAxes(pen, box);
    this.place = place;
    const places = this.scene.points.map(place);
    const size = clamp(13 / places.length ** 0.25, 0.9, 3.5);
    // Small sets last, since sets may overlap.
    const sorted = [...layers].sort((a, b) => b.shape.count - a.shape.count || 0);
    const dots = new Map();
    for (const { shape, colour } of sorted.filter(({ shape }) => !shape.strokes)) {
      const radius = Math.max(1.2 * size, shape.count < 50 ? 3 : 0);
      for (const k of membersOf(shape)) dots.set(k, [radius, colour]);
    }
    const grey = looks.grey ?? this.colours.points;
    places.forEach((at, k) => dots.has(k) || drawDot(pen, at, size, grey));
    for (const k of this.farFirst([...dots.keys()])) drawDot(pen, places[k], ...dots.get(k));
    for (const { shape, colour } of sorted) {
      for (const line of shape.strokes ?? []) {
        stroke(pen, line.map(place), "#ffffffd0", 5.5);
        stroke(pen, line.map(place), colour, 2.75);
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
    const upright = ticks(centre[1] - size[1] / 2, centre[1] + size[1] / 2, room.bottom - room.top);
    room.left = Math.max(room.left, ...upright.map((y) => pen.measureText(plain(y)).width + 26));
    const [roomX, roomY] = [Math.max(room.right - room.left, 1), room.bottom - room.top];
    // Distances are drawn true, so a thin box is widened and not stretched.
    const shape = kind === "line" ? 0.5 : (size[1] / size[0]) * stretch;
    const width = Math.min(roomX, roomY / shape);
    const lengths = [width, width * shape];
    const shown = [
      clamp(0.8 * lengths[1], lengths[0], roomX), clamp(0.45 * lengths[0], lengths[1], roomY),
    ];
    const [midX, midY] = [room.left + roomX / 2, room.top + roomY / 2];
    const box = {
      left: midX - shown[0] / 2, right: midX + shown[0] / 2,
      top: midY - shown[1] / 2, bottom: midY + shown[1] / 2,
    };
    const place = ([x, y]) => [midX + x * lengths[0], midY - y * lengths[1]];
    const marks = (k, words) => {
      const half = (size[k] * shown[k]) / lengths[k] / 2;
      const steps = kind === "globe" ? [1, 1.5, 3, 6, 9, 10] : undefined;
      return ticks(centre[k] - half, centre[k] + half, shown[k], steps).map((value) => {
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
    const scale = Math.max(Math.min(width, height - 52) / 2 - 6, 1) / this.extent;
    const [right, up] = this.view.map((row) => row.map((entry, k) => entry * this.sides[k] * scale));
    return (point) => [width / 2 + dot(right, point), (height - 52) / 2 - dot(up, point)];
  }
}
