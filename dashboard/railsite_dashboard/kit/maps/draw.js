// Draws the content of a NetworkMap with Leaflet.
window.railsite = window.railsite || {};

railsite.OffsetLine = L.Polyline.extend({
  _projectLatlngs(places, result, bounds) {
    const points = places.map((place) => this._map.latLngToLayerPoint(place));
    const shifted = points.slice(1).flatMap((to, index) => {
      const from = points[index];
      const right = L.point(from.y - to.y, to.x - from.x).multiplyBy(this.options.offset / (from.distanceTo(to) || 1));
      return [from.add(right), to.add(right)];
    });
    shifted.forEach((point) => bounds.extend(point));
    result.push(shifted);
  },
});

railsite.drawBackdrop = (map, backdrop) => {
  map.createPane("backdrop").style.zIndex = 150; // under the tiles, when there are any
  const renderer = L.svg({ pane: "backdrop", padding: 1 });
  const kinds = backdrop.home.length ? ["abroad", "home", "lakes"] : ["abroad", "lakes"];
  for (const kind of kinds) {
    for (const rings of backdrop[kind]) {
      L.polygon(rings, { renderer, className: kind, interactive: false, smoothFactor: 0.4 }).addTo(map);
    }
  }
  map.attributionControl.setPrefix("Leaflet").addAttribution("Natural Earth");
  L.control.scale({ imperial: false }).addTo(map);
};

// Fits the network to the frame until the user moves the map. A redrawn map keeps the user's view.
railsite.keepInView = (map, content, legend) => {
  const bounds = L.latLngBounds(content.points);
  const frame = window.frameElement || {};
  const key = bounds.toBBoxString();
  let fitting = false;
  const fit = () => {
    fitting = true;
    map.invalidateSize({ animate: false });
    const size = map.getSize();
    if (size.x && size.y) {
      map.setMinZoom(0);
      const fitFrom = (left) =>
        map.fitBounds(bounds, { paddingTopLeft: [left, 22], paddingBottomRight: [34, 26], maxZoom: 13, animate: false });
      fitFrom(30);
      const covered = (place) => {
        const point = map.latLngToContainerPoint(place);
        return point.x < legend.offsetWidth + 24 && point.y < legend.offsetHeight + 24;
      };
      for (let left = 50; legend && left < size.x / 2 && content.points.some(covered); left += 20) fitFrom(left);
      map.setMinZoom(map.getZoom() - 0.5);
      const view = frame.railsiteView;
      if (view?.key === key) map.setView(view.centre, view.zoom, { animate: false });
    }
    fitting = false;
  };
  fit();
  new ResizeObserver(fit).observe(map.getContainer());
  map.on("dragend zoomend", () => {
    const { lat, lng } = map.getCenter();
    if (!fitting) frame.railsiteView = { key, centre: [lat, lng], zoom: map.getZoom() };
  });
  const button = railsite.element("a", "fit", "", map.getContainer().querySelector(".leaflet-control-zoom"));
  Object.assign(button, { href: "#", title: "Show the whole network", role: "button" });
  button.onclick = (event) => {
    L.DomEvent.stop(event);
    frame.railsiteView = null;
    fit();
  };
  // The wheel scrolls the page until the map is clicked.
  map.on("click", () => map.scrollWheelZoom.enable()).on("mouseout", () => map.scrollWheelZoom.disable());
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
railsite.followSolve = (map, content, scale) => {
  const group = L.layerGroup().addTo(map);
  map.getPane("shadowPane").style.zIndex = 610; // over the candidate sites
  let shown = "";
  window.addEventListener("message", ({ source, data }) => {
    if (source !== window.parent || !data?.bestPlan || shown === JSON.stringify(data.bestPlan)) return;
    shown = JSON.stringify(data.bestPlan);
    group.clearLayers();
    const largest = Math.max(...data.bestPlan.map(([, capacity]) => capacity ?? 0));
    for (const [station, capacity] of data.bestPlan) {
      const place = content.points[content.ids.indexOf(station)];
      const radius = scale * (largest ? Math.max(4, 13 * Math.sqrt(capacity / largest)) : 8);
      if (place) L.circleMarker(place, { radius, pane: "shadowPane", className: "layer-best-so-far", interactive: false }).addTo(group);
    }
  });
};

railsite.draw = (map, content) => {
  railsite.borrowFonts();
  const groups = new Map();
  const group = (name) => groups.get(name) ?? groups.set(name, L.layerGroup().addTo(map)).get(name);
  const add = (shape, { layer, tooltip }) => {
    const words = () => {
      const box = railsite.element("div", "", "");
      tooltip.forEach((line, index) => railsite.element(index ? "div" : "strong", "", line, box));
      return box;
    };
    if (tooltip.length) shape.bindTooltip(words, { sticky: true, opacity: 1 });
    shape.addTo(group(layer));
  };
  // Symbols grow with the frame, so that a large screen shows the same picture.
  const scaleNow = () => Math.min(Math.max(Math.min(map.getSize().y, map.getSize().x) / 600, 0.85), 1.45);
  const scale = scaleNow();
  map.on("resize", () => map.getSize().y && Math.abs(Math.log(scaleNow() / scale)) > 0.25 && location.reload());
  map.getContainer().style.setProperty("--scale", Math.max(scale ** 0.6, 0.95));
  const markers = content.markers.map((marker) => ({ ...marker, place: content.points[marker.at], radius: marker.radius * scale }));
  const labelPane = map.createPane("labels");
  const labels = content.labels
    .map((label) => ({ ...label, place: content.points[label.at], clearance: label.clearance * scale }))
    .sort((a, b) => b.strong - a.strong || b.clearance - a.clearance);
  labels.forEach((label) => (label.node = railsite.element("span", label.strong ? "label strong" : "label", label.text, labelPane)));

  const hidden = new Set();
  const shown = (item) => !hidden.has(item.layer);
  const placeLabels = () => {
    labels.forEach((label) => (label.node.style.visibility = "hidden"));
    railsite.placeLabels(map, labels.filter(shown), markers.filter((marker) => shown(marker) && marker.radius > 6), legend);
  };
  const toggle = (name) => {
    if (hidden.delete(name)) group(name).addTo(map);
    else hidden.add(name) && group(name).remove();
    placeLabels();
    return !hidden.has(name);
  };
  const legend = content.legend.length ? railsite.legend(map, content.legend, toggle) : null;
  railsite.keepInView(map, content, legend);
  railsite.drawBackdrop(map, content.backdrop);

  for (const line of content.lines.filter((line) => line.path.length > 1)) {
    const weight = line.width * scale;
    const style = { color: line.colour, weight, opacity: line.opacity, offset: line.offset * scale, className: `layer-${line.layer}` };
    if (line.dashed) style.dashArray = `${weight + 3} ${1.5 * weight + 3}`;
    add(new railsite.OffsetLine(line.path.map((at) => content.points[at]), style), line);
  }
  if (content.show_stations) {
    const radius = (content.points.length > 400 ? 1.2 : 1.9) * scale;
    content.points.forEach((place, at) =>
      add(L.circleMarker(place, { radius, className: "layer-station" }), { layer: "station", tooltip: [content.names[at]] }),
    );
  }
  markers.forEach((marker, order) => {
    const size = 2 * marker.radius;
    const rim = 0.75 * marker.beside * scale;
    const iconAnchor = [marker.radius + rim, marker.radius - rim];
    const icon = L.divIcon({ html: railsite.symbol(marker, marker.radius), iconSize: [size, size], iconAnchor, className: `symbol layer-${marker.layer}` });
    add(L.marker(marker.place, { icon, zIndexOffset: order * 2000, keyboard: false }), marker);
  });
  railsite.followSolve(map, content, scale);
  map.on("zoomstart", () => (labelPane.style.opacity = 0));
  map.on("moveend resize", () => {
    labelPane.style.opacity = 1;
    placeLabels();
  });
  placeLabels();
  document.fonts.ready.then(() => {
    labels.forEach((label) => (label.size = null));
    placeLabels();
  });
};
