
// A reach's map: its sites, their figures and its colours. It follows view.js.
const MOST_BADGES = 60, BADGE = 22;

function drawSites() {
  const unit = unitsPerPixel();
  const spots = sites.map((site) => {
    const [x, y] = numbers(site.dataset.at);
    return [(view.x + x * view.zoom) / unit, (view.y + y * view.zoom) / unit];
  });
  const within = ([x, y], edge) =>
    Math.min(x, y, width / unit - x, height / unit - y) > edge;
  const badges = [];
  const isClear = (place) =>
    within(place, BADGE / 2) &&
    badges.every((other) => distance(place, other) > BADGE) &&
    spots.every((spot) => distance(place, spot) > 0.7 * BADGE);
  sites.forEach((site, index) => {
    const [x, y] = spots[index];
    site.setAttribute("transform", `scale(${unit}) translate(${x} ${y})`);
    const wanted = within([x, y], 0) && badges.length < MOST_BADGES && index < 4 * MOST_BADGES;
    const shift = wanted && SHIFTS.find(([dx, dy]) => isClear([x + dx, y + dy]));
    const badge = site.querySelector(".badge");
    badge.toggleAttribute("hidden", !shift);
    site.querySelector("path").setAttribute("d", shift ? `M0 0L${shift}` : "M0 0");
    if (shift) {
      badge.setAttribute("transform", `translate(${shift})`);
      badges.push([x + shift[0], y + shift[1]]);
    }
  });
}

// Where a site's number may stand, the nearest first.
const SHIFTS = [22, 42, 62].flatMap((radius) =>
  [0, 6, 1, 5, -1, 7, 2, 4, -2, 8, 3, 9].map((hour) => {
    const angle = (hour * Math.PI) / 6;
    return [radius * Math.sin(angle), -radius * Math.cos(angle)];
  })
);

function chooseSite(rank) {
  showSite(rank);
  reveal(sites.find((site) => site.dataset.site === rank));
}

function showTheme(name) {
  map.classList.toggle("image-only", !name);
  for (const layer of all("[data-layer]")) {
    layer.toggleAttribute("hidden", layer.dataset.layer !== name);
  }
  for (const button of all("[data-theme]")) {
    button.setAttribute("aria-pressed", button.dataset.theme === name);
  }
}

VIEWS.reach = () => fit(0, height, width, 0);
VIEWS.plant = () => fit(...numbers(map.dataset.plant));
for (const button of all("[data-theme]")) {
  button.addEventListener("click", () => showTheme(button.dataset.theme));
}

draw();
