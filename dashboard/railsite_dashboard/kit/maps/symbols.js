// The symbols, the legend and the placing of labels. Users' text enters the page through textContent only.
window.railsite = window.railsite || {};

railsite.element = (tag, className, text, parent) => {
  const made = L.DomUtil.create(tag, className, parent);
  made.textContent = text;
  return made;
};

railsite.symbol = ({ shape, colour, badge }, radius) => {
  const svgElement = (tag, attributes) => {
    const made = L.SVG.create(tag);
    Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
    return made;
  };
  const pixel = 10 / radius;
  const circle = "M-10 0a10 10 0 1 0 20 0a10 10 0 1 0-20 0z";
  const filled = { fill: colour, stroke: "#fff", "stroke-width": Math.min(1.5 * pixel, 2.5) };
  const stroked = (width) => ({ fill: "none", stroke: colour, "stroke-width": width });
  const hollow = { ...stroked(Math.min(2.2 * pixel, 4)), fill: "#fff", "fill-opacity": 0.85 };
  const shapes = {
    circle: { d: circle, ...filled },
    ring: { d: circle, ...hollow },
    barred: { d: `${circle}M-7 7L7-7`, ...hollow },
    frame: { d: "M-9-9H9V9H-9z", ...hollow },
    square: { d: "M-9-9H9V9H-9z", ...filled },
    diamond: { d: "M0-11L11 0L0 11L-11 0z", ...filled },
    triangle: { d: "M0-11L11 9H-11z", ...filled },
    cross: { d: "M-8-8L8 8M8-8L-8 8", ...stroked(4.5) },
    line: { d: "M-12 0H12", ...stroked(5) },
    dashed: { d: "M-12 0H12", ...stroked(4), "stroke-dasharray": "6 3" },
  };
  const badges = {
    plus: "M-5 0H5M0-5V5",
    up: "M0 5V-5M-4.5-.5L0-5L4.5-.5",
    cross: "M-4-4L4 4M4-4L-4 4",
    tick: "M-4.5 .5L-1.5 3.8L4.5-3.5",
    exclamation: "M0-5.5V1M0 5.3v.1",
    question: "M-3-3a3 3 0 1 1 4.5 2.6Q0 .4 0 1.6M0 5.6v.1",
    equals: "M-4.5-2.4H4.5M-4.5 2.4H4.5",
  };
  const svg = svgElement("svg", { width: 2 * radius, height: 2 * radius, viewBox: "-10 -10 20 20" });
  svg.append(svgElement("path", shapes[shape]));
  if (badge) {
    const stroke = ["ring", "frame"].includes(shape) ? colour : "#fff";
    svg.append(svgElement("path", { d: badges[badge], ...stroked(2.4), stroke, "stroke-linecap": "round" }));
  }
  return svg;
};

railsite.legend = (entries, isOpen, shown, toggle) => {
  const box = railsite.element("details", "legend", "");
  box.open = isOpen;
  railsite.element("summary", "", "Legend", box);
  for (const entry of entries) {
    const row = railsite.element(entry.layer ? "button" : "div", "entry", "", box);
    row.append(railsite.symbol(entry, 7));
    const words = railsite.element("span", "", entry.text, row);
    if (entry.note) railsite.element("small", "", entry.note, words);
    if (entry.layer) {
      row.classList.toggle("off", !shown(entry));
      row.title = "Click to hide or show";
      row.onclick = () => row.classList.toggle("off", !toggle(entry.layer));
    }
  }
  L.DomEvent.disableClickPropagation(box);
  return Object.assign(L.control({ position: "topleft" }), { onAdd: () => box });
};

// Each label takes the first free place around its station, or stays hidden until a zoom makes room.
// It covers a small marker only where it has no other place.
railsite.placeLabels = (map, labels, markers, legend) => {
  const square = (point, half) => L.bounds(point.subtract([half, half]), point.add([half, half]));
  const boxes = (some) => some.map((marker) => square(map.latLngToLayerPoint(marker.place), marker.radius * 0.8));
  const taken = boxes(markers.filter((marker) => marker.radius > 6));
  const small = boxes(markers.filter((marker) => marker.radius <= 6));
  const corner = map.containerPointToLayerPoint([0, 0]);
  const frame = L.bounds(corner, corner.add(map.getSize()));
  if (legend) taken.push(L.bounds(corner, corner.add([legend.offsetWidth + 10, legend.offsetHeight + 10])));
  for (const label of labels) {
    const point = map.latLngToLayerPoint(label.place);
    const [width, height] = (label.size = label.size?.[0] ? label.size : [label.node.offsetWidth, label.node.offsetHeight]);
    const side = label.clearance + 2;
    const slant = side * 0.82;
    const places = [
      [side, -height / 2], [-side - width, -height / 2], [-width / 2, side], [-width / 2, -side - height],
      [slant, -slant - height + 3], [slant, slant - 3], [-slant - width, -slant - height + 3], [-slant - width, slant - 3],
      [-side, side], [-side, -side - height], [side - width, side], [side - width, -side - height],
    ]
      .map((shift) => L.bounds(point.add(shift), point.add(shift).add([width, height])))
      .filter((box) => frame.contains(box) && !taken.some((other) => other.overlaps(box)));
    const free = places.find((box) => !small.some((other) => other.overlaps(box))) ?? places[0];
    label.node.style.visibility = free ? "visible" : "hidden";
    if (free) {
      taken.push(free);
      L.DomUtil.setPosition(label.node, free.min.round());
    }
  }
};
