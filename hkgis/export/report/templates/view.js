
// Pans and zooms a map by mouse, touch or keyboard. Without it, the map is a still picture.
// The script that follows it defines drawSites() and chooseSite(rank, fromOutside).
const map = document.getElementById("live");
const { width, height: drawnHeight } = map.viewBox.baseVal;
let height = drawnHeight; // Of the frame, which a river's map fits to the screen.
const all = (selector) => [...document.querySelectorAll(selector)];
const numbers = (text) => text.split(" ").map(Number);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const sites = all(".site");
const metresPerUnit = Number(map.dataset.metres);
const mostZoom = Number(map.dataset.mostZoom ?? Math.max(8, 25 * metresPerUnit));
const view = { x: 0, y: 0, zoom: 1 };
const DRAG = 4, GAP = 6;

// The map's units to a pixel of the screen; markers are scaled by it to keep their size.
const unitsPerPixel = () => width / (map.getBoundingClientRect().width || width);

function draw() {
  view.x = clamp(view.x, width / 2 - width * view.zoom, width / 2);
  view.y = clamp(view.y, height / 2 - drawnHeight * view.zoom, height / 2);
  const transform = `translate(${view.x} ${view.y}) scale(${view.zoom})`;
  document.getElementById("world").setAttribute("transform", transform);
  drawSites();
  drawScaleBar();
}

function drawScaleBar() {
  const across = (width * metresPerUnit) / view.zoom;
  const decade = 10 ** Math.floor(Math.log10(across / 6));
  const metres = decade * [5, 2, 1].find((factor) => factor * decade <= across / 6);
  const bar = document.querySelector(".bar");
  bar.style.width = `${(100 * metres) / across}%`;
  bar.firstChild.textContent = metres >= 1000 ? `${metres / 1000} km` : `${metres} m`;
}

function zoomBy(factor, [x, y] = [width / 2, height / 2]) {
  const change = clamp(view.zoom * factor, Math.min(0.5, height / drawnHeight / 2), mostZoom) / view.zoom;
  view.x = x + (view.x - x) * change;
  view.y = y + (view.y - y) * change;
  view.zoom *= change;
  draw();
}

function panBy(x, y) {
  view.x += x;
  view.y += y;
  draw();
}

function fit(left, bottom, right, top) {
  view.zoom = Math.min(width / (right - left), height / (bottom - top), mostZoom);
  view.x = (width - view.zoom * (left + right)) / 2;
  view.y = (height - view.zoom * (top + bottom)) / 2;
  draw();
}

function showSite(rank) {
  const figures = document.getElementById(`site-${rank}`).content.cloneNode(true);
  document.getElementById("site").replaceChildren(figures);
  for (const site of sites) site.classList.toggle("chosen", site.dataset.site === rank);
  markScrolling();
}

// Moves the map and the page no more than it takes to see both the site and its figures.
function reveal(site) {
  const [x, y] = numbers(site.dataset.at);
  const [across, down] = [view.x + x * view.zoom, view.y + y * view.zoom];
  if (Math.min(across, down, width - across, height - down) < 0) {
    panBy(width / 2 - across, height / 2 - down);
  }
  const [nav, frame, title, card] = ["nav", ".frame", "#site > h3", "#site dl"].map((selector) =>
    document.querySelector(selector).getBoundingClientRect()
  );
  const below = Math.max(frame.bottom, card.bottom) + GAP - innerHeight;
  scrollBy(0, Math.min(Math.max(below, 0), Math.min(frame.top, title.top) - nav.bottom - GAP));
}

const VIEWS = { in: () => zoomBy(2), out: () => zoomBy(0.5) };
const KEYS = {
  "+": VIEWS.in,
  "=": VIEWS.in,
  "-": VIEWS.out,
  ArrowLeft: () => panBy(60, 0),
  ArrowRight: () => panBy(-60, 0),
  ArrowUp: () => panBy(0, 60),
  ArrowDown: () => panBy(0, -60),
};

function placeOf(event) {
  const { left, top } = map.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top].map((pixels) => pixels * unitsPerPixel());
}

const pointers = new Map();
let travelled = 0;
map.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  pointers.set(event.pointerId, placeOf(event));
  travelled = 0;
});
addEventListener("pointermove", (event) => {
  const before = pointers.get(event.pointerId);
  if (!before) return;
  const now = placeOf(event);
  const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
  pointers.set(event.pointerId, now);
  travelled += distance(before, now) / unitsPerPixel();
  if (other) zoomBy(distance(now, other) / distance(before, other) || 1, other);
  else panBy(now[0] - before[0], now[1] - before[1]);
});
for (const name of ["pointerup", "pointercancel"]) {
  addEventListener(name, (event) => pointers.delete(event.pointerId));
}
map.addEventListener("dblclick", (event) => zoomBy(2, placeOf(event)));
map.addEventListener("wheel", (event) => {
  // Until the map has been clicked, the wheel scrolls the page.
  if (!event.ctrlKey && !map.contains(document.activeElement)) return;
  event.preventDefault();
  zoomBy(2 ** (-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -150, 150) / 250), placeOf(event));
}, { passive: false });
map.addEventListener("keydown", (event) => {
  const rank = event.target.dataset.site;
  const action = rank && ["Enter", " "].includes(event.key) ? () => chooseSite(rank) : KEYS[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
addEventListener("click", (event) => {
  const target = event.target.closest("[data-site], [data-view]");
  if (!target || (map.contains(target) && travelled > DRAG)) return;
  const { site, view: name } = target.dataset;
  event.preventDefault();
  if (site) chooseSite(site, !map.contains(target));
  else VIEWS[name]();
});
addEventListener("resize", draw);

document.querySelector(".controls").hidden = false;
if (sites.length) showSite(sites[0].dataset.site);
