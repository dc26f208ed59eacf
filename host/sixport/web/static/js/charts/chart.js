// One canvas, of any kind, and what a mouse or a finger does on it.
import { el } from "../dom.js";
import { send } from "../link.js";
import { BEST, movable, moveMarker, subject } from "../scene.js";
import { set, state } from "../store.js";
import { KINDS } from "./kinds.js";
import { drawPlot } from "./plot.js";
import { drawSmith } from "./smith.js";

const GRIP_PX = { mouse: 9, touch: 22, pen: 12 }; // how near a marker must be grasped
const DRAG_PX = 8; // a shorter drag is a click
const NARROWEST = 1e-5; // of a value: a closer zoom has nothing more to show

export class Chart {
  pins = {}; // each marker's place; a null height stands for its whole line
  pointer = null;
  choice = null; // the range that is being dragged out

  constructor(name) {
    this.kind = KINDS[name];
    this.canvas = el("canvas");
    this.pen = this.canvas.getContext("2d");
    const label = `${this.kind.title}. The arrow keys move a marker, whose values are in the table.`;
    const attributes = { tabindex: 0, role: "application", "aria-label": label, "data-kind": name };
    this.node = el("div.chart", attributes, this.canvas);
    this.size = [0, 0];
    this.resizing = new ResizeObserver(([{ contentRect }]) => {
      this.size = [contentRect.width, contentRect.height];
      this.draw();
    });
    this.resizing.observe(this.node);
    for (const action of ["down", "move", "up", "cancel", "leave"]) {
      this.node.addEventListener(`pointer${action}`, (event) => this[action](event));
    }
  }

  draw() {
    if (Math.min(...this.size) < 80) return;
    const [width, height] = this.size.map((length) => Math.round(length * devicePixelRatio));
    if (this.canvas.width !== width || this.canvas.height !== height) {
      Object.assign(this.canvas, { width, height });
    }
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.pen.clearRect(0, 0, ...this.size);
    this.pins = {};
    this.frame = this.kind.lines ? drawPlot(this) : drawSmith(this);
  }

  markerAt({ offsetX: x, offsetY: y, pointerType }) {
    const distance = ([px, py]) => Math.hypot(px - x, (py ?? y) - y);
    const reach = GRIP_PX[pointerType] + (this.kind.lines ? 0 : 10);
    const near = Object.entries(this.pins).filter(([, place]) => distance(place) < reach);
    return near.sort((a, b) => distance(a[1]) - distance(b[1]))[0]?.[0];
  }

  valueAt(event) {
    return this.frame.valueAt([event.offsetX, event.offsetY]);
  }

  down(event) {
    if (event.button || !this.frame || !subject()) return;
    this.node.setPointerCapture(event.pointerId);
    this.drag = { px: event.offsetX, from: this.valueAt(event), marker: this.markerAt(event) };
  }

  move(event) {
    if (!this.frame) return;
    const [value, { drag }] = [this.valueAt(event), this];
    const held = drag && drag.marker !== BEST && drag.marker;
    if (held || (drag && !this.kind.lines)) {
      drag.marker = held || movable();
      moveMarker(drag.marker, value);
    } else if (drag && (this.choice || Math.abs(event.offsetX - drag.px) > DRAG_PX)) {
      this.choice = [Math.min(drag.from, value), Math.max(drag.from, value)];
    }
    const over = this.markerAt(event);
    this.node.classList.toggle("grip", Boolean(over) && over !== BEST);
    this.pointer = event.pointerType === "touch" ? null : [event.offsetX, event.offsetY];
    set("hover", this.pointer && !drag ? { [this.kind.x ?? "hz"]: value } : null);
  }

  up(event) {
    const { drag, choice } = this;
    this.cancel();
    if (!drag) return;
    if (choice) {
      const wide = choice[1] - choice[0] > NARROWEST * Math.abs(choice[1]);
      if (wide) set("zoom", { ...state.zoom, [this.kind.x ?? "hz"]: choice });
    } else if (drag.marker) {
      if (!state.moving) send("analyst.select", { name: drag.marker });
    } else if (!this.kind.x) {
      moveMarker(movable(), this.valueAt(event));
    }
  }

  cancel() {
    this.drag = this.choice = null;
    set("hover", null);
  }

  leave() {
    this.pointer = null;
    set("hover", null);
  }
}
