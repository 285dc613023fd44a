// The map as it is on screen, painted again from its shapes at the size of a slide.
// Map tiles belong to another site and cannot be read back, so the outlines stand in for them.
window.railsite = window.railsite || {};

railsite.PICTURE_PIXELS = 3200; // along the longer side

railsite.paintShapes = (pen, svg) => {
  const [box, view] = [svg.getBoundingClientRect(), svg.viewBox.baseVal];
  if (!box.width) return;
  for (const path of svg.querySelectorAll("path:not(.layer-picked)")) {
    const style = getComputedStyle(path);
    const shape = new Path2D(path.getAttribute("d"));
    pen.save();
    pen.translate(box.x, box.y);
    pen.scale(box.width / view.width, box.height / view.height);
    pen.translate(-view.x, -view.y);
    if (style.fill !== "none") {
      Object.assign(pen, { fillStyle: style.fill, globalAlpha: style.fillOpacity }).fill(shape, style.fillRule);
    }
    if (style.stroke !== "none") {
      pen.setLineDash(style.strokeDasharray.match(/[\d.]+/g) ?? []);
      Object.assign(pen, { lineWidth: parseFloat(style.strokeWidth), lineCap: style.strokeLinecap, lineJoin: style.strokeLinejoin });
      Object.assign(pen, { strokeStyle: style.stroke, globalAlpha: style.strokeOpacity }).stroke(shape);
    }
    pen.restore();
  }
};

railsite.takeFont = (pen, element) => {
  const { fontWeight, fontSize, fontFamily, color } = getComputedStyle(element);
  Object.assign(pen, { font: `${fontWeight} ${fontSize} ${fontFamily}`, fillStyle: color });
  const { fontBoundingBoxAscent, fontBoundingBoxDescent } = pen.measureText("");
  return (box) => box.y + (box.height + fontBoundingBoxAscent - fontBoundingBoxDescent) / 2;
};

railsite.paintLabel = (pen, label) => {
  const box = label.getBoundingClientRect();
  const baseline = railsite.takeFont(pen, label)(box);
  const letters = [...label.textContent];
  let text = label.textContent;
  while (label.scrollWidth > label.clientWidth && pen.measureText(text).width > box.width && letters.pop()) text = `${letters.join("")}…`;
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3, lineJoin: "round" }).strokeText(text, box.x + 2, baseline, box.width - 4);
  pen.fillText(text, box.x + 2, baseline, box.width - 4);
};

// Word by word, so that lines break where the browser broke them.
railsite.paintWords = (pen, element) => {
  const texts = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  const range = document.createRange();
  while (texts.nextNode()) {
    const node = texts.currentNode;
    const baseline = railsite.takeFont(pen, node.parentElement);
    for (const word of node.data.matchAll(/[^\s-]+-?|-/g)) {
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      const box = range.getBoundingClientRect();
      if (box.width) pen.fillText(word[0], box.x, baseline(box), box.width);
    }
  }
};

railsite.paintLegend = (pen, legend) => {
  const wasOpen = legend.open;
  legend.open = true;
  legend.classList.add("in-picture");
  const box = legend.getBoundingClientRect();
  pen.beginPath();
  pen.roundRect(box.x, box.y, box.width, box.height, 8);
  Object.assign(pen, { fillStyle: "#fff", strokeStyle: "#D5DCE4", lineWidth: 1 }).fill();
  pen.stroke();
  legend.querySelectorAll("svg").forEach((svg) => railsite.paintShapes(pen, svg));
  railsite.paintWords(pen, legend);
  legend.classList.remove("in-picture");
  legend.open = wasOpen;
};

railsite.savePicture = (map, name) => {
  const all = (selector) => [...map.getContainer().querySelectorAll(selector)];
  const size = map.getSize();
  const sharpness = railsite.PICTURE_PIXELS / Math.max(size.x, size.y);
  const canvas = Object.assign(document.createElement("canvas"), { width: Math.round(size.x * sharpness), height: Math.round(size.y * sharpness) });
  const pen = canvas.getContext("2d");
  pen.fillStyle = getComputedStyle(map.getContainer()).backgroundColor;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.scale(sharpness, sharpness);

  const symbols = all(".symbol svg").sort((a, b) => a.parentElement.style.zIndex - b.parentElement.style.zIndex);
  const pane = (name) => all(`.leaflet-${name}-pane svg`);
  for (const svg of [...pane("backdrop"), ...pane("overlay"), ...symbols, ...pane("shadow")]) railsite.paintShapes(pen, svg);
  for (const label of all(".label")) if (label.style.visibility === "visible") railsite.paintLabel(pen, label);
  for (const legend of all(".legend")) railsite.paintLegend(pen, legend);
  for (const bar of all(".leaflet-control-scale-line")) {
    const { x, y, width, height } = bar.getBoundingClientRect();
    railsite.paintWords(pen, bar);
    Object.assign(pen, { strokeStyle: pen.fillStyle, lineWidth: 1 }).stroke(new Path2D(`M${x} ${y}v${height}h${width}v${-height}`));
  }

  // toBlob would wait for the browser to be idle, which can take seconds.
  const bytes = Uint8Array.from(atob(canvas.toDataURL().split(",")[1]), (byte) => byte.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "image/png" }));
  Object.assign(document.createElement("a"), { href, download: `${name}.png` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
};
