const { frames, names, mobility } = data;
const STATES = [["A", "Allocated", "#2c8a5b"], ["O", "Obtaining", RED], ["R", "Ready", "#e9b83c"], ["B", "Busy", "#7d8896"]];
const MAP_SIZE = 560;
const lastFrame = frames.at(-1)?.frame ?? 0;
const frameAxis = { from: -0.5, to: lastFrame + 0.5, ticks: wholeTicks(lastFrame), title: "frame" };
const onCircle = (_, node) => [Math.sin, Math.cos].map((part) => part((2 * Math.PI * node) / names.length));
const fixedPlaces = data.places ?? names.map(onCircle);
const placesIn = (snapshot) => snapshot.places ?? fixedPlaces;
const toMap = fitToMap();
const tallies = frames.map(tally);
const reference = data.alignment ? steadiestNode() : null;

function fitToMap() {
  const low = [Infinity, Infinity], high = [-Infinity, -Infinity];
  for (const place of (mobility ? frames.flatMap(placesIn) : fixedPlaces).filter(Boolean)) {
    place.forEach((at, axis) => ([low[axis], high[axis]] = [Math.min(low[axis], at), Math.max(high[axis], at)]));
  }
  const scale = (MAP_SIZE - 44) / (Math.max(high[0] - low[0], high[1] - low[1]) || 1);
  const offset = (place, axis) => (place[axis] - (low[axis] + high[axis]) / 2) * scale;
  return (place) => [MAP_SIZE / 2 + offset(place, 0), MAP_SIZE / 2 - offset(place, 1)];
}

function tally(snapshot) {
  const states = { A: 0, O: 0, R: 0, B: 0, "-": 0 }, holders = new Map();
  [...snapshot.states].forEach((letter) => states[letter]++);
  snapshot.slots.forEach((slot) => slot !== null && holders.set(slot, (holders.get(slot) ?? 0) + 1));
  return { states, holders, contested: new Set(snapshot.conflicts.map(([node]) => snapshot.slots[node])) };
}

function linksIn(snapshot, there) {
  const places = placesIn(snapshot);
  if (!mobility) return data.links.filter((ends) => ends.every((node) => snapshot.states[node] !== "-"));
  const inRange = (a, b) => Math.hypot(...places[a].map((along, axis) => along - places[b][axis])) <= data.range;
  return there.length > 1000 ? [] : there.flatMap((a) => there.filter((b) => a < b && inRange(a, b)).map((b) => [a, b]));
}

function drawMap(snapshot) {
  const pen = surface("map", MAP_SIZE, MAP_SIZE), at = (node) => toMap(placesIn(snapshot)[node]);
  const there = [...names.keys()].filter((node) => snapshot.states[node] !== "-");
  const radius = Math.max(1.2, Math.min(11, (data.places || mobility ? 90 : 800 / Math.sqrt(names.length)) / Math.sqrt(names.length)));
  linksIn(snapshot, there).forEach((ends) => stroke(pen, ends.map(at), GRID, Math.min(1, radius / 4)));
  snapshot.conflicts.forEach((ends) => stroke(pen, ends.map(at), RED, Math.min(3, radius / 1.5)));
  pen.font = `${Math.round(radius * 1.1)}px system-ui, sans-serif`;
  for (const node of there) {
    const slot = snapshot.slots[node], shared = snapshot.states[node] === "O";
    pen.beginPath();
    pen.arc(...at(node), radius, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: slot === null ? "#fff" : colour(slot), strokeStyle: shared ? RED : "#7d8896", lineWidth: radius / 4 }).fill();
    if (shared || slot === null) pen.stroke();
    if (slot !== null && radius >= 7) write(pen, slot, ...at(node), "#fff");
  }
  element("map").onmousemove = (event) => {
    const scale = MAP_SIZE / event.target.clientWidth;
    const node = there.find((node) => Math.hypot(at(node)[0] - event.offsetX * scale, at(node)[1] - event.offsetY * scale) <= radius + 2);
    event.target.title = node === undefined ? "" : `${names[node]}: slot ${snapshot.slots[node] ?? "none"}`;
  };
}

// Calls `draw` with a function that fills part of a frame's column, and marks the frame shown.
function drawColumns(id, height, up, shown, draw) {
  const { pen, x, y } = chart(id, height, frameAxis, up);
  frames.forEach(({ frame }, index) => {
    const left = x(frame - 0.5), width = x((frames[index + 1]?.frame ?? frame + 1) - 0.5) - left + 0.4;
    draw(tallies[index], (from, to, fillStyle) => Object.assign(pen, { fillStyle }).fillRect(left, y(to), width, y(from) - y(to) + 0.3));
  });
  stroke(pen, [[x(shown), y(up.from)], [x(shown), y(up.to)]], INK, 1.5, [4, 3]);
}

function show() {
  const index = Number(element("frame").value), snapshot = frames[index];
  const conflicts = snapshot.conflicts.length;
  element("shown").textContent = `frame ${count(snapshot.frame)}: ${count(conflicts)} conflict${conflicts === 1 ? "" : "s"}`;
  drawMap(snapshot);
  if (data.alignment) drawOffsets(reference, frameAxis, snapshot.frame);

  const mostHolders = greatest(tallies.map(({ holders }) => greatest([...holders.values()])));
  const slotAxis = { from: -0.5, to: data.slots - 0.5, ticks: wholeTicks(data.slots - 1), title: "slot" };
  drawColumns("timeline", 270, slotAxis, snapshot.frame, ({ holders, contested }, fill) => {
    holders.forEach((held, slot) => fill(slot - 0.5, slot + 0.5, `hsl(210 50% ${88 - (52 * held) / mostHolders}%)`));
    contested.forEach((slot) => fill(slot - 0.25, slot + 0.25, RED));
  });
  const mostNodes = Math.max(1, greatest(tallies.map(({ states }) => names.length - states["-"])));
  const nodeAxis = { from: 0, to: mostNodes, ticks: wholeTicks(mostNodes), title: "nodes" };
  drawColumns("states", 240, nodeAxis, snapshot.frame, ({ states }, fill) => {
    STATES.reduce((below, [letter, , style]) => {
      if (states[letter]) fill(below, below + states[letter], style);
      return below + states[letter];
    }, 0);
  });
}

function describe() {
  const converged = data.converged_frame === null ? "Not converged" : `Converged in frame ${data.converged_frame}`;
  const verdict = mobility ? `Nodes held a slot of their own ${percent(mobility.unique_slot_share)} of the time` : converged;
  element("title").textContent = `${count(names.length)} nodes, ${count(data.slots)} slots, ${data.periods} periods`;
  element("facts").textContent = `${verdict}. ${count(data.packets.delivered)} receptions intact, ${count(data.packets.collided)} collided. ` +
    `${count(data.node_cycles)} clocks compared on engine ${data.engine}, with seed ${data.seed}.`;
  element("failure").textContent = data.failure ?? "";
  fillLegend(STATES.map(([, name, style]) => [name, style]));
  element("rivals").textContent = data.echo ? "nodes within two hops" : "neighbours";
  if (data.alignment) describeOffsets(reference);
  if (!mobility) return;
  const row = ([name, access]) => [name, percent(access.sent_share), percent(access.delivery_ratio), `${fixed(1000 * access.worst_access_delay_seconds, 1)} ms`];
  const protocols = [["sstdma", mobility.tdma], ["Slotted ALOHA", mobility.slotted_aloha], ["802.11p-style CSMA", mobility.csma]];
  fillTable("access", [["Protocol", "Sent", "Delivered", "Worst access delay"], ...protocols.map(row)]);
}

describe();
if (frames.length) {
  // `#7` at the end of the address opens the page at frame 7.
  const asked = location.hash ? frames.findIndex(({ frame }) => frame >= Number(location.hash.slice(1))) : -1;
  Object.assign(element("frame"), { max: frames.length - 1, oninput: show }).value = asked < 0 ? frames.length - 1 : asked;
  show();
}
