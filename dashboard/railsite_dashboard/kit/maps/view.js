// Which part of the network is in the frame.
window.railsite = window.railsite || {};

// Fits the network to the frame until the user moves the map. Returns what to call after each drawing.
railsite.keepInView = (map) => {
  // The dashboard lends a memory that outlasts this frame.
  const memory = window.frameElement?.railsiteMemory ?? {};
  let points, legend, bounds, network;
  let fitting = false;
  const usersView = () => (memory.view?.network === network ? memory.view : null);
  const underLegend = (place) => {
    const point = map.latLngToContainerPoint(place);
    return legend && point.x < legend.offsetWidth + 24 && point.y < legend.offsetHeight + 24;
  };
  const fit = () => {
    fitting = true;
    map.invalidateSize({ animate: false });
    const size = map.getSize();
    if (size.x && size.y) {
      map.setMinZoom(0);
      const fitFrom = (left) =>
        map.fitBounds(bounds, { paddingTopLeft: [left, 22], paddingBottomRight: [50, 26], maxZoom: 13, animate: false });
      fitFrom(30);
      for (let left = 50; left < size.x / 2 && points.some(underLegend); left += 20) fitFrom(left);
      map.setMinZoom(map.getZoom() - 0.5);
      const view = usersView();
      if (view) map.setView(view.centre, view.zoom, { animate: false });
    }
    fitting = false;
  };
  new ResizeObserver(fit).observe(map.getContainer());
  map.on("moveend", () => {
    const { lat, lng } = map.getCenter();
    if (!fitting) memory.view = { network, centre: [lat, lng], zoom: map.getZoom() };
  });
  railsite.mapButton(map, "fit", "Show the whole network", () => {
    memory.view = null;
    fit();
  });
  // Leaflet takes the focus when pressed. The page must not scroll then, or the click would land elsewhere.
  const container = map.getContainer();
  container.focus = () => HTMLElement.prototype.focus.call(container, { preventScroll: true });
  // The wheel scrolls the page until the map is clicked.
  map.on("click", () => map.scrollWheelZoom.enable()).on("mouseout", () => map.scrollWheelZoom.disable());

  return (content, newLegend) => {
    const before = network;
    [points, legend] = [content.points, newLegend];
    bounds = L.latLngBounds([...points, ...content.bends.flat()]);
    network = L.latLngBounds(points).toBBoxString();
    if (network !== before || (!usersView() && points.some(underLegend))) fit();
  };
};

railsite.mapButton = (map, className, title, act) => {
  const button = railsite.element("a", className, "", map.getContainer().querySelector(".leaflet-control-zoom"));
  Object.assign(button, { href: "#", title, ariaLabel: title, role: "button" });
  button.onclick = (event) => {
    L.DomEvent.stop(event);
    act();
  };
};
