// Pan, zoom and selection on the one-line diagram. `select` is from console.js.
"use strict";

(() => {
  const pane = document.getElementById("diagram");
  if (!pane) return;
  const MOST_PIXELS = 4; // to a unit
  const FINE_PIXELS = 1.35; // from which the small labels can be read
  const MOST_PIXELS_FOR_ALL = 1.6; // to a unit, when all of a small grid is shown
  const DRAG_PIXELS = 4; // A pointer that moves further does not click.
  const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  const pointers = new Map();
  let svg, whole;
  let view = null; // its centre, and pixels to a unit; null shows all
  let cursor = null;
  let dragged = 0;

  const items = () => [...svg.querySelectorAll(".item")];
  const placeOf = (item) => item.dataset.at.split(" ").map(Number);
  const keyOf = (item) => `${item.dataset.kind} ${item.dataset.at}`;
  const named = (name) => items().filter(({ dataset }) => dataset.event === name || (dataset.kind === "switch" && dataset.name === name));

  // The view that shows this box, with at most so many pixels to a unit.
  function fitting({ x, y, width, height }, most) {
    return { x: x + width / 2, y: y + height / 2, pixels: Math.min(pane.clientWidth / width, pane.clientHeight / height, most) };
  }
  const current = () => view ?? fitting(whole, MOST_PIXELS_FOR_ALL);

  function show(wanted) {
    const clamp = (value, least, size) => Math.min(Math.max(value, least), least + size);
    view = wanted && { ...wanted, x: clamp(wanted.x, whole.x, whole.width), y: clamp(wanted.y, whole.y, whole.height) };
    const { x, y, pixels } = current();
    if (!pixels) return;
    const [width, height] = [pane.clientWidth / pixels, pane.clientHeight / pixels];
    svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
    svg.classList.toggle("fine", pixels >= FINE_PIXELS);
    // Tags were placed to keep clear of each other at the picture's own scale, so below it they shrink with it.
    const size = 1 / Math.max(pixels, svg.dataset.scale);
    for (const body of svg.querySelectorAll(".pin-body")) body.setAttribute("transform", `scale(${size})`);
  }

  // The point at these pixels from the pane's centre stays where it is.
  function zoom(factor, across = 0, down = 0) {
    const { x, y, pixels } = current();
    const next = Math.min(pixels * factor, MOST_PIXELS);
    if (next <= fitting(whole, MOST_PIXELS_FOR_ALL).pixels) return show(null);
    show({ x: x + across / pixels - across / next, y: y + down / pixels - down / next, pixels: next });
  }

  function pan(across, down) {
    const { x, y, pixels } = current();
    show({ x: x - across / pixels, y: y - down / pixels, pixels });
  }

  // A fault that is still sought comes before one that is known.
  function troubledItems() {
    const kinds = [".item[data-state=suspect]:not(.ruled-out)", ".item[data-state=faulted]", ".item[data-state=tripped]", ".item.dead"];
    return kinds.map((kind) => [...svg.querySelectorAll(kind)]).find((matches) => matches.length) ?? [];
  }

  // Zooms to these items.
  function frame(chosen) {
    if (!chosen.length) return;
    const boxes = chosen.map((item) => item.getBBox());
    const [left, top] = [Math.min(...boxes.map((b) => b.x)), Math.min(...boxes.map((b) => b.y))];
    const [right, bottom] = [Math.max(...boxes.map((b) => b.x + b.width)), Math.max(...boxes.map((b) => b.y + b.height))];
    const margin = 110;
    show(fitting({ x: left - margin, y: top - margin, width: right - left + 2 * margin, height: bottom - top + 2 * margin }, 2));
  }

  function bringIntoView(item) {
    const [[across, down], { x, y, pixels }] = [placeOf(item), current()];
    const isOutside = Math.abs(across - x) * pixels > pane.clientWidth / 2 - 30 || Math.abs(down - y) * pixels > pane.clientHeight / 2 - 30;
    if (view && isOutside) show({ x: across, y: down, pixels });
  }

  function selectedItems() {
    const selection = new URLSearchParams(location.search);
    if (selection.has("item")) return named(selection.get("item"));
    if (selection.has("load")) return items().filter(({ dataset }) => dataset.kind === "load" && dataset.name === selection.get("load"));
    return items().filter(({ dataset }) => dataset.kind !== "load" && dataset.about === selection.get("about"));
  }

  function markSelection() {
    const chosen = selectedItems();
    for (const item of items()) item.classList.toggle("picked", chosen.includes(item));
    // The panel keeps to the side that the item is not on.
    pane.parentElement.classList.toggle("panel-right", !!chosen.length && placeOf(chosen[0])[0] < current().x);
  }

  function element(tag, attributes, ...children) {
    const made = document.createElementNS(svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  }

  // What only the console knows: doubtful signals, tags, and fault indicators.
  function addBadges() {
    for (const old of svg.querySelectorAll(".badge")) old.remove();
    const byName = new Map();
    for (const badge of document.querySelectorAll("#badges i")) {
      byName.set(badge.dataset.name, [...(byName.get(badge.dataset.name) ?? []), badge]);
    }
    for (const { dataset: item } of byName.size ? items() : []) {
      const badges = byName.get(item.kind === "switch" ? item.name : item.event);
      if (!badges) continue;
      const text = badges.map((badge) => badge.textContent).join(", ");
      const width = 10 + 6.6 * text.length;
      const kind = badges.map((badge) => badge.className).join(" ");
      const top = kind.trim() ? -27 : 11;
      const box = element("rect", { x: -width / 2, y: top, width, height: 16, rx: 3 });
      const body = element("g", { class: "pin-body" }, element("circle", { r: 9 }), box, element("text", { y: top + 12 }, text));
      svg.append(element("g", { class: `badge ${kind}`, transform: `translate(${item.at})` }, body));
    }
  }

  function refresh() {
    if (svg !== pane.firstElementChild) {
      svg = pane.firstElementChild;
      const { x, y, width, height } = svg.viewBox.baseVal;
      whole = { x, y, width, height };
      items().find((item) => keyOf(item) === cursor)?.classList.add("cursor");
    }
    const candidates = JSON.parse(document.getElementById("locating")?.dataset.candidates ?? "null");
    for (const item of svg.querySelectorAll(".item[data-state=suspect]")) {
      item.classList.toggle("ruled-out", !!candidates && !candidates.includes(item.dataset.event));
    }
    document.querySelector("[data-view=fault]").disabled = !troubledItems().length;
    addBadges();
    show(view);
    markSelection();
  }

  function selectItem(item) {
    const { kind, name, about, event } = item.dataset;
    const selection = { load: { load: name }, switch: { item: name } }[kind] ?? { item: event ?? "", about: about ?? "" };
    cursor = keyOf(item);
    select(new URLSearchParams(selection));
  }

  // Moves to the nearest item in this direction, and favours one that lies straight ahead. The first move goes to a fault.
  function moveCursor([across, down]) {
    const from = items().find((item) => keyOf(item) === cursor);
    const [x, y] = from ? placeOf(from) : [current().x, current().y];
    const cost = (item) => {
      const [dx, dy] = [placeOf(item)[0] - x, placeOf(item)[1] - y];
      if (!from) return Math.hypot(dx, dy);
      const ahead = dx * across + dy * down;
      const aside = Math.abs(dx * down - dy * across);
      return ahead > 0 ? ahead + 2.5 * aside : Infinity;
    };
    const choices = !from && troubledItems().length ? troubledItems() : items();
    const next = choices.reduce((best, item) => (cost(item) < cost(best) ? item : best), from ?? choices[0]);
    from?.classList.remove("cursor");
    next.classList.add("cursor");
    cursor = keyOf(next);
    next.id = "cursor";
    if (from !== next) from?.removeAttribute("id");
    pane.setAttribute("aria-activedescendant", "cursor");
    bringIntoView(next);
  }

  const views = {
    fault: () => frame(troubledItems()),
    all: () => show(null),
    in: () => zoom(1.5),
    out: () => zoom(1 / 1.5),
  };

  pane.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const direction = DIRECTIONS[event.key];
    const command = views[{ f: "fault", F: "fault", 0: "all", "+": "in", "=": "in", "-": "out" }[event.key]];
    const item = items().find((other) => keyOf(other) === cursor);
    if (direction && event.shiftKey) pan(-80 * direction[0], -80 * direction[1]);
    else if (direction) moveCursor(direction);
    else if (command) command();
    else if (item && ["Enter", " "].includes(event.key)) selectItem(item);
    else return;
    event.preventDefault();
  });
  pane.addEventListener("wheel", (event) => {
    event.preventDefault();
    const { left, top, width, height } = pane.getBoundingClientRect();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoom(Math.exp(-pixels / 400), event.clientX - left - width / 2, event.clientY - top - height / 2);
  }, { passive: false });
  pane.addEventListener("pointerdown", (event) => {
    pointers.set(event.pointerId, event);
    dragged = 0;
  });
  addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    pointers.set(event.pointerId, event);
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    const apart = (pointer) => Math.hypot(pointer.clientX - other.clientX, pointer.clientY - other.clientY);
    dragged += Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY);
    if (other) zoom(apart(event) / apart(last));
    else if (dragged > DRAG_PIXELS) pan(event.clientX - last.clientX, event.clientY - last.clientY);
  });
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, (event) => pointers.delete(event.pointerId));
  pane.addEventListener("click", (event) => {
    if (dragged > DRAG_PIXELS) return;
    const pin = event.target.closest(".pin")?.dataset;
    const item = pin ? items().find(({ dataset }) => dataset.kind === pin.forKind && dataset.name === pin.for) : event.target.closest(".item");
    if (item) selectItem(item);
    else if (document.getElementById("panel")) select(new URLSearchParams());
  });
  for (const button of document.querySelectorAll("[data-view]")) button.addEventListener("click", views[button.dataset.view]);
  document.getElementById("show-key").addEventListener("click", ({ target }) => {
    target.ariaExpanded = !document.getElementById("key").toggleAttribute("hidden");
  });
  document.addEventListener("redrawn", refresh);
  document.addEventListener("selected", () => {
    const [item] = selectedItems();
    // What was found by name on a large grid is too small to see.
    if (item && keyOf(item) !== cursor && current().pixels < 0.6) frame([item]);
    else if (item) bringIntoView(item);
    markSelection();
  });
  document.querySelector(".zoom").hidden = false;
  refresh();
  new ResizeObserver(() => show(view)).observe(pane);
})();
