// The ground of a replay's map: land, water, roads, regions and their names. Users' text reaches it through textContent only.
const WIDTH = 460;
const MARGIN = 32;
const MOST_NAMES = 30;
// The paths of a ground have so many pixels to the side of its square, and at least this share of its height shows.
const PIXELS = 1000;
const LEAST_HEIGHT = 0.5;

function draw(parent, tag, attributes, text) {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

const clip = (text, length) => (text.length > length ? text.slice(0, length - 1) + "…" : text);

// A box is its middle, half its width and half its height.
const overlap = (a, b) => Math.abs(a[0] - b[0]) < a[2] + b[2] && Math.abs(a[1] - b[1]) < a[3] + b[3];

// Draws the ground. Gives each region's point, and the layer for nurses, which lies under the names.
function drawGround(map, side) {
  const [wide, tall] = ["x", "y"].map((axis) => Math.max(...side.regions.map((region) => region[axis])));
  const scale = WIDTH - 2 * MARGIN;
  const height = scale * Math.max(tall, LEAST_HEIGHT) + 2 * MARGIN;
  const origin = [(WIDTH - scale * wide) / 2, (height + scale * tall) / 2];
  const points = side.regions.map(({ x, y }) => [origin[0] + scale * x, origin[1] - scale * y]);
  map.replaceChildren();
  map.setAttribute("viewBox", `0 0 ${WIDTH} ${height}`);
  const ground = side.ground ?? { layers: {} };
  const beneath = draw(map, "g", { class: "ground", transform: `translate(${origin}) scale(${scale / PIXELS} ${-scale / PIXELS})` });
  for (const [name, d] of Object.entries(ground.layers)) draw(beneath, "path", { class: name, d });
  // Outlines that are only our own would pass for roads.
  if (ground.outlines && !(ground.are_drawn_by_us && ground.layers.main_roads)) draw(beneath, "path", { class: "outlines", d: ground.outlines.join("") });
  draw(map, "path", { class: "roads", d: (side.roads ?? []).map(([a, b]) => `M${points[a]}L${points[b]}`).join("") });
  side.regions.forEach((region, n) => {
    const [x, y] = points[n];
    if (region.station) draw(map, "rect", { x: x - 9, y: y - 9, width: 18, height: 18, rx: 3, class: "station" });
    const r = side.regions.length > MOST_NAMES ? 1.3 : 2.5;
    draw(draw(map, "circle", { cx: x, cy: y, r, fill: "#777" }), "title", {}, region.name);
  });
  const hospitals = points.filter((_, n) => side.regions[n].hospital && !side.regions[n].placeless).map(([x, y]) => draw(map, "text", { x: x + 10, y: y + 9, class: "hospital" }, "H"));
  const moving = draw(map, "g", {});
  const inTheWay = [...hospitals, ...drawScale(map, side.metres / scale, height)];
  if (ground.credit) inTheWay.push(draw(map, "text", { x: WIDTH - 4, y: height - 4, class: "credit" }, clip(`Map: ${ground.credit}`, 80)));
  drawNames(map, side, points, height, inTheWay.map(boxOf));
  return { points, moving };
}

function boxOf(node) {
  const { x, y, width, height } = node.getBBox();
  return [x + width / 2, y + height / 2, width / 2, height / 2];
}

// A bar of a round length, if the map has a scale. Gives what it drew.
function drawScale(map, metresAPixel, height) {
  if (!metresAPixel) return [];
  const most = (metresAPixel * WIDTH) / 4.6;
  const power = 10 ** Math.floor(Math.log10(most));
  const metres = power * [5, 2, 1].find((step) => step * power <= most);
  const length = metres / metresAPixel;
  const words = metres >= 1000 ? `${metres / 1000} km` : `${metres} m`;
  return [
    draw(map, "path", { class: "scale", d: `M10,${height - 20}v4h${length}v-4` }),
    draw(map, "text", { x: 10 + length / 2, y: height - 21, class: "place" }, words),
  ];
}

// Nurses stand on and above a region's point, so its name goes below or beside it. The busiest choose first.
function drawNames(map, side, points, height, inTheWay) {
  const jobs = points.map(() => 0);
  for (const job of side.days.flatMap((day) => day.jobs)) jobs[job.region] += 1;
  const busiest = [...points.keys()].filter((n) => !side.regions[n].placeless).sort((a, b) => jobs[b] - jobs[a]).slice(0, points.length > MOST_NAMES ? 10 : MOST_NAMES);
  const taken = [...inTheWay, ...busiest.map((n) => [points[n][0], points[n][1] - 3, 10, 12])];
  for (const n of busiest) {
    const [x, y] = points[n];
    const label = draw(map, "text", { class: "place" }, clip(side.regions[n].name, 16));
    const half = label.getComputedTextLength() / 2 + 2;
    const near = [[0, 17], [-half - 13, 0], [half + 19, 0], [-half, 17], [half, 17]];
    const far = [[0, 32], [-half - 20, 26], [half + 20, 26], [-half - 24, -24], [half + 24, -24], [-half - 30, 44], [half + 30, 44]];
    const isInside = ([dx, dy]) => Math.abs(x + dx - WIDTH / 2) + half < WIDTH / 2 && y + dy + 7 < height;
    const fits = ([dx, dy]) => isInside([dx, dy]) && !taken.some((other) => overlap([x + dx, y + dy, half, 7], other));
    const offset = near.find(fits) ?? far.find(fits);
    if (!offset) {
      label.remove();
      continue;
    }
    const [dx, dy] = offset;
    taken.push([x + dx, y + dy, half, 7]);
    const nearestEdge = [Math.sign(dx) * Math.max(0, Math.abs(dx) - half), Math.sign(dy) * Math.max(0, Math.abs(dy) - 5)];
    if (offset !== near[0]) draw(map, "path", { class: "leader", d: `M${x},${y}l${nearestEdge}` });
    label.setAttribute("x", x + dx);
    label.setAttribute("y", y + dy + 3.5);
  }
}
