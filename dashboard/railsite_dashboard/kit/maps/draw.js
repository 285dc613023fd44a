// Draws the content of a NetworkMap with Leaflet.
window.railsite = window.railsite || {};

railsite.OffsetLine = L.Polyline.extend({
  _projectLatlngs(places, result, bounds) {
    const { offset } = this.options;
    const exact = places.map((place) => this._map.project(place).subtract(this._map.getPixelOrigin()));
    // Bends smaller than the offset would turn into loops.
    const points = L.LineUtil.simplify(exact, Math.max(0.3, Math.abs(offset) / 4));
    const rights = points.slice(1).map((to, index) => {
      const from = points[index];
      return L.point(from.y - to.y, to.x - from.x).divideBy(from.distanceTo(to) || 1);
    });
    const shifted = points.map((point, index) => {
      const [before, after] = [rights[index - 1] ?? rights[index], rights[index] ?? rights[index - 1]];
      const mitre = Math.max(1 + before.x * after.x + before.y * after.y, 0.8);
      return point.add(before.add(after).multiplyBy(offset / mitre));
    });
    shifted.forEach((point) => bounds.extend(point));
    result.push(shifted);
  },
});

railsite.drawBackdrop = (backdrop, renderer, group) => {
  const kinds = backdrop.home.length ? ["abroad", "home", "lakes"] : ["abroad", "lakes"];
  for (const kind of kinds) {
    for (const rings of backdrop[kind]) {
      L.polygon(rings, { renderer, className: kind, interactive: false, smoothFactor: 0.4 }).addTo(group);
    }
  }
};

// Inside the dashboard, the map uses the page's own typeface.
railsite.borrowFonts = () => {
  try {
    for (const sheet of window.parent.document.styleSheets) {
      for (const rule of sheet.href ? sheet.cssRules : []) {
        if (rule.type === CSSRule.FONT_FACE_RULE && rule.cssText.includes("Source Sans")) {
          const text = rule.cssText.replace(/url\("(.*?)"\)/g, (_, path) => `url("${new URL(path, sheet.href)}")`);
          railsite.element("style", "", text, document.head);
        }
      }
    }
  } catch {
    // A sandboxed frame may not read its parent, and keeps the system's typeface.
  }
};

// While a solve runs, the page posts its best plan, as [station, capacity] pairs, without redrawing the map.
railsite.drawBestPlan = (plan, content, scale, group) => {
  const largest = Math.max(...plan.map(([, capacity]) => capacity ?? 0));
  for (const [station, capacity] of plan) {
    const place = content.points[content.ids.indexOf(station)];
    const radius = scale * (largest ? Math.max(4, 13 * Math.sqrt(capacity / largest)) : 8);
    if (place) L.circleMarker(place, { radius, pane: "shadowPane", className: "layer-best-so-far", interactive: false }).addTo(group);
  }
};

// A line's stations with the bends between them, which are stored from the earlier station to the later.
railsite.course = ({ path, legs }, { points, bends }) =>
  path.flatMap((at, index) => {
    const between = bends[legs?.[index]] ?? [];
    return [points[at], ...(at > path[index + 1] ? between.toReversed() : between)];
  });

// The usual distance between neighbouring stations, in pixels at zoom 0.
railsite.stationSpacing = (map, { lines, points }) => {
  const legs = lines.filter(({ path }) => path.length === 2).map(({ path }) => path.map((at) => map.project(points[at], 0)));
  return legs.map(([from, to]) => from.distanceTo(to)).sort((a, b) => a - b)[legs.length >> 1] ?? Infinity;
};

// Lines, stations and markers. `group` gives the Leaflet group of a layer's name.
railsite.drawShapes = (content, markers, scale, group) => {
  const add = (shape, { layer, tooltip }) => {
    const words = () => {
      const box = railsite.element("div", "", "");
      tooltip.forEach((line, index) => railsite.element(index ? "div" : "strong", "", line, box));
      return box;
    };
    if (tooltip.length) shape.bindTooltip(words, { sticky: true, opacity: 1 });
    return shape.addTo(group(layer));
  };
  for (const line of content.lines.filter((line) => line.path.length > 1)) {
    const weight = line.width * scale;
    const style = { color: line.colour, weight, opacity: line.opacity, offset: line.offset * scale, smoothFactor: 0, className: `layer-${line.layer}` };
    if (line.dashed) style.dashArray = `${weight + 3} ${1.5 * weight + 3}`;
    add(new railsite.OffsetLine(railsite.course(line, content), style), line);
  }
  const radius = (content.points.length > 400 ? 1.2 : 1.9) * scale;
  content.points.forEach((place, at) =>
    add(L.circleMarker(place, { radius, className: "layer-station" }), { layer: "station", tooltip: [content.names[at]].filter(Boolean) }),
  );
  markers.forEach((marker, order) => {
    const size = 2 * marker.radius;
    const rim = 0.75 * marker.beside * scale;
    const [right, down] = [marker.corner.endsWith("e") ? rim : -rim, marker.corner.startsWith("s") ? rim : -rim];
    const station = content.ids[marker.at];
    const html = railsite.symbol(marker, marker.radius);
    html.dataset.station = station;
    const className = `symbol layer-${marker.layer}${marker.clickable ? " clickable" : ""}`;
    const icon = L.divIcon({ html, iconSize: [size, size], iconAnchor: [marker.radius - right, marker.radius - down], className });
    const drawn = add(L.marker(marker.place, { icon, zIndexOffset: order * 2000, keyboard: false }), marker);
    const frame = window.frameElement;
    drawn.on("click", () => station && (marker.clickable || frame?.railsitePicksAnywhere) && frame?.railsitePick?.(station));
  });
};

// What a click means: the id of a station within a few pixels, or else its latitude and longitude.
railsite.placeAt = (map, content, { containerPoint, latlng }) => {
  let [nearest, least] = [null, 8];
  content.points.forEach((place, at) => {
    const pixels = map.latLngToContainerPoint(place).distanceTo(containerPoint);
    if (content.ids[at] && pixels < least) [nearest, least] = [content.ids[at], pixels];
  });
  return nearest ?? [latlng.lat, latlng.wrap().lng];
};

railsite.draw = (map, content) => {
  railsite.borrowFonts();
  map.createPane("backdrop").style.zIndex = 150; // under the tiles, when there are any
  map.getPane("shadowPane").style.zIndex = 610; // over the candidate sites
  map.attributionControl.setPrefix("Leaflet").addAttribution("Natural Earth");
  map.setMaxZoom(18); // without tiles there is no limit, and a few turns of the wheel lose the network
  L.control.scale({ imperial: false }).addTo(map);
  const labelPane = map.createPane("labels");
  const land = L.svg({ pane: "backdrop", padding: 1 });
  const [backdrop, bestPlan, halo] = [0, 1, 2].map(() => L.layerGroup().addTo(map));
  const keepInView = railsite.keepInView(map);
  railsite.mapButton(map, "picture", "Save as a picture", () => railsite.savePicture(map, content.file_name));
  const groups = new Map();
  const hidden = new Set();
  let scale, spacing, legend, markers, labels, picked, postedPlan, drawnOutlines;

  // Symbols grow with the frame, so that a large screen shows the same picture.
  const scaleNow = () => Math.min(Math.max(Math.min(map.getSize().y, map.getSize().x) / 600, 0.85), 1.45);
  const shown = (item) => !hidden.has(item.layer);
  const group = (name) => groups.get(name) ?? groups.set(name, L.layerGroup()).get(name);
  const placeLabels = () => {
    labels.forEach((label) => (label.node.style.visibility = "hidden"));
    railsite.placeLabels(map, labels.filter(shown), markers.filter(shown), legend?.getContainer());
    // Dots that touch would only grey the lines. They come back with a zoom.
    map.getContainer().classList.toggle("crowded", spacing * 2 ** map.getZoom() < 6);
  };
  const toggle = (name) => {
    if (hidden.delete(name)) group(name).addTo(map);
    else hidden.add(name) && group(name).remove();
    placeLabels();
    return !hidden.has(name);
  };

  // A station's id, or a latitude and longitude.
  railsite.showPicked = (place) => {
    picked = place;
    halo.clearLayers();
    const here = markers.filter((marker) => content.ids[marker.at] === place);
    const radius = Math.max(3, ...here.map((marker) => marker.radius)) * 1.3 + 4;
    const anywhere = window.frameElement?.railsitePicksAnywhere && place;
    const centre = here[0]?.place ?? (anywhere && (Array.isArray(place) ? place : content.points[content.ids.indexOf(place)]));
    if (centre) L.circleMarker(centre, { radius, className: "layer-picked", interactive: false }).addTo(halo);
  };
  map.on("click", (click) => {
    const frame = window.frameElement;
    if (frame?.railsitePicksAnywhere) frame.railsitePick(railsite.placeAt(map, content, click));
  });

  // All in one go, so that the browser never paints an empty map.
  railsite.redraw = (next) => {
    [content, scale, spacing, postedPlan] = [next, scaleNow(), railsite.stationSpacing(map, next), null];
    map.getContainer().style.setProperty("--scale", Math.max(scale ** 0.6, 0.95));
    [bestPlan, ...groups.values()].forEach((each) => each.clearLayers());
    groups.forEach((each) => each.remove());
    groups.clear();
    labelPane.replaceChildren();
    hidden.forEach((name) => content.legend.some((entry) => entry.layer === name) || hidden.delete(name));

    markers = content.markers.map((marker) => ({ ...marker, place: content.points[marker.at], radius: marker.radius * scale }));
    labels = content.labels
      .map((label) => ({ ...label, place: content.points[label.at], clearance: label.clearance * scale }))
      .sort((a, b) => b.strong - a.strong || b.clearance - a.clearance);
    labels.forEach((label) => (label.node = railsite.element("span", label.strong ? "label strong" : "label", label.text, labelPane)));
    const isOpen = legend?.getContainer().open ?? (map.getSize().x === 0 || map.getSize().x > 420);
    legend?.remove();
    legend = content.legend.length ? railsite.legend(content.legend, isOpen, shown, toggle).addTo(map) : null;
    keepInView(content, legend?.getContainer());

    const outlines = JSON.stringify(content.backdrop);
    if (outlines !== drawnOutlines) railsite.drawBackdrop(content.backdrop, land, backdrop.clearLayers());
    drawnOutlines = outlines;
    railsite.drawShapes(content, markers, scale, (name) => (hidden.has(name) ? group(name) : group(name).addTo(map)));
    railsite.showPicked(picked);
    placeLabels();
  };
  railsite.redraw(content);

  window.addEventListener("message", ({ source, data }) => {
    if (source !== window.parent || !data?.bestPlan || postedPlan === JSON.stringify(data.bestPlan)) return;
    postedPlan = JSON.stringify(data.bestPlan);
    railsite.drawBestPlan(data.bestPlan, content, scale, bestPlan.clearLayers());
  });
  map.on("resize", () => map.getSize().y && Math.abs(Math.log(scaleNow() / scale)) > 0.25 && setTimeout(() => railsite.redraw(content)));
  map.on("zoomstart", () => (labelPane.style.opacity = 0));
  map.on("moveend resize", () => {
    labelPane.style.opacity = 1;
    placeLabels();
  });
  document.fonts.ready.then(() => {
    labels.forEach((label) => (label.size = null));
    placeLabels();
  });
};
