
// A whole river's map: its villages' names, its kilometres and its direction. It follows view.js.
// The room for names changes with each zoom and each screen, so they are placed here, not in Python.
const CELL = 3, LINE = 12, CROWD = 14; // Pixels, as in figures/labels.py, which names the still map.
const CLEAR = 0, DRAWN = 1, WRITTEN = 2; // A line may cross what is drawn, but not what is written.
const MOST_NAMES = 200;
const finder = document.getElementById("find");
const kilometres = document.getElementById("kilometres");
const course = numbers(map.dataset.course).flatMap((x, at, xy) => (at % 2 ? [] : [[x, xy[at + 1]]]));
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${LINE}px ${getComputedStyle(map).fontFamily}`;

// Where a name may start, the nearest first.
const SHIFTS = [9, 18, 30, 45, 65, 90, 120, 155].flatMap((radius) =>
  [0, 15, -15, 30, -30, 45, -45, 60, -60, 75, -75].flatMap((degrees) => {
    const [x, y] = [Math.cos, Math.sin].map((part) => radius * part((degrees * Math.PI) / 180));
    return [[x, y], [-x, y]];
  })
);
const OVER_OR_UNDER = [16, 30, 45, 65, 90].flatMap((y) => [[0, -y], [0, y]]); // For a long name on a phone.

// What has been drawn on the map, in pixels of the screen.
class Room {
  constructor(unit) {
    this.size = [width / unit, height / unit];
    this.columns = Math.ceil(this.size[0] / CELL) + 1;
    this.cells = new Uint8Array(this.columns * (Math.ceil(this.size[1] / CELL) + 1));
  }
  holds([x, y]) {
    return x >= 0 && y >= 0 && x < this.size[0] && y < this.size[1];
  }
  box(left, top, right, bottom) {
    const cells = [];
    for (let row = Math.floor(Math.max(top, 0) / CELL); row * CELL <= bottom; row++) {
      const last = Math.min(right, this.size[0]) / CELL;
      for (let column = Math.floor(Math.max(left, 0) / CELL); column <= last; column++) {
        cells.push(row * this.columns + column);
      }
    }
    return cells;
  }
  // Points along a line, from `skip` pixels on.
  line(from, to, skip = 0) {
    const length = distance(from, to), points = [];
    for (let at = skip; at < length; at += CELL) points.push(between(from, to, at / length));
    return points.filter((point) => this.holds(point));
  }
  at([x, y]) {
    return Math.floor(y / CELL) * this.columns + Math.floor(x / CELL);
  }
  around([x, y], radius) {
    return this.box(x - radius, y - radius, x + radius, y + radius);
  }
  take(cells, kind) {
    for (const cell of cells) this.cells[cell] = Math.max(this.cells[cell], kind);
  }
  // Shows the marker's text at the nearest clear place. One that is `needed` takes a worse place.
  write(marker, [x, y], needed) {
    const text = marker.querySelector("text");
    const length = ruler.measureText(text.textContent).width + 2;
    const centred = clamp(x - length / 2, 0, this.size[0] - length - 1);
    const left = (dx) => (dx ? x + dx - (dx < 0) * length : centred);
    const corners = ([dx, dy]) => [[left(dx), y + dy - LINE / 2], [left(dx) + length, y + dy + LINE / 2]];
    const box = (shift) => this.box(...corners(shift).flat());
    const leader = ([dx, dy]) => this.line([x, y], [x + dx, y + dy], CROWD).map((point) => this.at(point));
    const fits = (shift, most) =>
      corners(shift).every((corner) => this.holds(corner) && this.cells[this.at(corner)] <= most) &&
      box(shift).every((cell) => this.cells[cell] <= most);
    let shift = SHIFTS.find((one) => fits(one, CLEAR) && leader(one).every((cell) => this.cells[cell] < WRITTEN));
    if (needed) shift ??= [...SHIFTS, ...OVER_OR_UNDER].find((one) => fits(one, DRAWN));
    if (!shift) return;
    this.take(leader(shift), DRAWN);
    this.take(box(shift), WRITTEN);
    text.removeAttribute("hidden");
    text.setAttribute("transform", `translate(${left(shift[0]) - x + 1} ${shift[1] + 4})`);
    marker.querySelector("path").setAttribute("d", `M0 0L${shift}`);
  }
}

const between = (a, b, part) => a.map((start, axis) => start + part * (b[axis] - start));

function courseAt(km) {
  const at = clamp(km, 0, course.length - 1);
  return between(course[Math.floor(at)], course[Math.ceil(at)], at % 1);
}

// Arrowheads at round kilometres. Each is returned with its place on the screen.
function drawKilometres(unit, onScreen, room) {
  const kmPerPixel = (metresPerUnit * unit) / view.zoom / 1000;
  const steps = [1, 10, 100, 1000].flatMap((decade) => [decade, 2 * decade, 5 * decade]);
  const step = steps.find((km) => km >= map.dataset.kmApart * kmPerPixel) ?? steps.at(-1);
  // The heading is taken over many pixels, so that bends too small to see do not turn it.
  const span = Math.max(25 * kmPerPixel, 0.2);
  const shown = course.map((_, km) => km).filter((km) => km % step === 0 && room.holds(onScreen(course[km])));
  kilometres.innerHTML = shown.map((km) => {
    const [behind, ahead] = [courseAt(km - span), courseAt(km + span)];
    const heading = (Math.atan2(ahead[1] - behind[1], ahead[0] - behind[0]) * 180) / Math.PI;
    return `<g transform="scale(${unit}) translate(${onScreen(course[km])})"><path/>
      <polygon points="10,0 -7,7 -3,0 -7,-7" transform="rotate(${heading})"/><text hidden>km ${km}</text></g>`;
  }).join("");
  return shown.map((km, index) => [kilometres.children[index], onScreen(course[km])]);
}

function drawSites() {
  const unit = unitsPerPixel();
  const onScreen = ([x, y]) => [(view.x + x * view.zoom) / unit, (view.y + y * view.zoom) / unit];
  const room = new Room(unit);
  const markers = sites.map((site) => [site, onScreen(numbers(site.dataset.at))]);
  for (const [site, spot] of markers) {
    site.setAttribute("transform", `scale(${unit}) translate(${spot})`);
    site.querySelector("text").setAttribute("hidden", "");
    site.querySelector("path").removeAttribute("d");
  }
  const shown = markers.filter(([, spot]) => room.holds(spot));
  const marks = drawKilometres(unit, onScreen, room);
  const halfWidth = (map.dataset.halfWidth * view.zoom) / unit;
  course.map(onScreen).forEach((point, km, points) => {
    if (!km || !(room.holds(point) || room.holds(points[km - 1]))) return;
    for (const wet of room.line(points[km - 1], point)) room.take(room.around(wet, halfWidth), DRAWN);
  });
  for (const [, spot] of [...shown, ...marks]) room.take(room.around(spot, 4), WRITTEN);
  const [right, bottom] = room.size;
  room.take(room.box(0, bottom - 36, 14 + right / 6, bottom), WRITTEN); // The scale bar.
  room.take(room.box(right - 40, 0, right, 48), WRITTEN); // The north arrow.
  const isChosen = ([site]) => site.classList.contains("chosen");
  const rest = shown.filter((marker) => !isChosen(marker)).slice(0, MOST_NAMES);
  for (const marker of [...shown.filter(isChosen), ...marks]) room.write(...marker, true);
  rest.forEach((marker, place) => room.write(...marker, place < 10));
}

// From outside the map, it also zooms in, so that the village is seen with its part of the river.
function chooseSite(rank, fromOutside) {
  const site = sites.find((one) => one.dataset.site === rank);
  showSite(rank);
  if (finder) finder.value = rank;
  if (fromOutside) {
    const [x, y] = numbers(site.dataset.at);
    view.zoom = map.dataset.closeZoom * Math.min(1.5, unitsPerPixel());
    [view.x, view.y] = [width / 2 - x * view.zoom, height / 2 - y * view.zoom];
  }
  draw();
  reveal(site);
}

// The style sheet sets the frame's height. What is at its middle stays there.
function fitFrame() {
  const now = map.getBoundingClientRect().height * unitsPerPixel() || height;
  view.y += (now - height) / 2;
  height = now;
  map.setAttribute("viewBox", `0 0 ${width} ${height}`);
  draw();
}

VIEWS.whole = () => {
  const [left, bottom, right, top] = numbers(map.dataset.whole);
  const margin = 0.05 * Math.max(right - left, bottom - top);
  fit(left - margin, bottom + margin, right + margin, top - margin);
};
finder?.addEventListener("change", () => finder.value && chooseSite(finder.value, true));
addEventListener("resize", fitFrame);
document.querySelector(".river-live").hidden = false;
fitFrame();
VIEWS.whole();
