// Which part of the points is in sight. Places are in units of the scene's box, about its centre.

const MOST_ZOOM = 1e9;
const SMALL = 0.08; // A shape below this share of the box is gone close to when it is chosen...
const CLOSE = 0.35; // ...until it takes this share of the picture.

class Lens {
  constructor(dimension, redraw) {
    Object.assign(this, { redraw, zoom: 1, focus: Array(dimension).fill(0), before: null });
  }

  /** Learn the pixel at which the focus is drawn, and what a pixel across and one down stand for. */
  fit(middle, across, down) {
    Object.assign(this, { middle, across, down });
  }

  /** The wheel scrolls the page, unless Ctrl is held, as in a pinch, or the picture has the focus. */
  listen(canvas) {
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey && document.activeElement !== canvas) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.magnify(2 ** clamp(-pixels / 150, -1, 1), [event.offsetX, event.offsetY]);
    }, { passive: false });
    onKeys(canvas.id, { "+": 2, "=": 2, "-": 0.5, 0: 0 }, (factor) => this.magnify(factor));
    for (const [id, factor] of Object.entries({ "zoom-in": 2, "zoom-out": 0.5, "zoom-whole": 0 })) {
      byId(id).addEventListener("click", () => this.magnify(factor));
    }
  }

  /** What is under the pixel stays there. */
  magnify(factor, pixel = this.middle) {
    const zoom = clamp(this.zoom * factor, 1, MOST_ZOOM);
    const share = this.zoom / zoom - 1;
    this.zoom = zoom;
    this.move(...pixel.map((at, k) => share * (at - this.middle[k])));
  }

  /** Move the points by so many pixels. */
  move(across, down) {
    this.focus = this.focus.map((at, k) =>
      this.zoom === 1 ? 0 : clamp(at - across * this.across[k] - down * this.down[k], -0.5, 0.5));
    this.before = null;
    this.redraw();
  }

  /** Frame some points if they are small, and otherwise go back to where the user was. */
  visit(points, sides) {
    const ends = (pick) => sides.map((_, k) => points.reduce((end, point) => pick(end, point[k]), points[0]?.[k]));
    const [low, high] = [ends(Math.min), ends(Math.max)];
    const extent = Math.max(...sides.map((side, k) => side * (high[k] - low[k])));
    if (extent < SMALL) {
      this.before ??= { zoom: this.zoom, focus: this.focus };
      this.zoom = Math.min(CLOSE / (extent || SMALL), MOST_ZOOM);
      this.focus = low.map((end, k) => (end + high[k]) / 2);
    } else if (this.before) {
      Object.assign(this, this.before, { before: null });
    }
  }
}
