const { points } = data;
const nameOf = (point) => `${point.topology}, T = ${point.slots}, n = ${point.periods}`;

function drawCdfs() {
  const last = Math.max(1, greatest(points.map(({ cdf }) => cdf.at(-1).frame)));
  const across = { from: 0, to: last, ticks: wholeTicks(last), title: "frame" };
  const up = { from: 0, to: 1, ticks: [0, 0.25, 0.5, 0.75, 1], title: "converged", label: (share) => `${100 * share}%` };
  const { pen, x, y } = chart("cdf", 420, across, up);
  points.forEach(({ cdf }, index) => {
    const steps = cdf.flatMap(({ measured }, frame) => [frame, cdf[frame + 1] ? frame + 1 : last].map((at) => [x(at), y(measured)]));
    stroke(pen, steps, colour(index), 2);
    stroke(pen, cdf.map(({ frame, paper }) => [x(frame), y(paper)]), colour(index), 1.5, [5, 4]);
  });
  fillLegend(points.map((point, index) => [nameOf(point), colour(index)]));
}

function drawContours() {
  const across = { from: 1.5, to: 16, ticks: [2, 4, 6, 8, 10, 12, 14, 16], title: "signaling periods, n" };
  const up = { from: 0, to: 6, ticks: [0, 1, 2, 3, 4, 5, 6], title: "nodes, N", label: (power) => `10${"⁰¹²³⁴⁵⁶"[power]}` };
  const { pen, x, y } = chart("contours", 420, across, up);
  const label = (text, [left, top], style) => {
    Object.assign(pen, { fillStyle: "#fff" }).fillRect(left - 9, top - 7, 18, 14);
    write(pen, text, left, top, style);
  };
  for (const { frames, line } of data.contours) {
    const inside = line.filter(([, nodes]) => nodes !== null && nodes > 0.5 && nodes < 2e6);
    const path = inside.map(([periods, nodes]) => [x(periods), y(Math.log10(nodes))]);
    stroke(pen, path, "#5d6b7e", 1.3);
    const spot = path.filter(([left, top]) => top > y(5.8) && left < x(15)).at(-1);
    if (spot) label(frames, spot, "#5d6b7e");
  }
  pen.font = "bold 12px system-ui, sans-serif";
  points.forEach(({ periods, nodes, p99 }, index) => {
    const [left, top] = [x(periods), y(Math.log10(nodes))];
    label(p99 ?? "–", [left + 15, top], colour(index));
    pen.beginPath();
    pen.arc(left, top, 4, 0, 2 * Math.PI);
    pen.fill();
  });
}

const beside = (measured, bound) => `${fixed(measured, 2)} (${fixed(bound, 2)})`;
element("facts").textContent = `Engine ${data.engine}. Figures are in frames, with the paper's bound in brackets. ` +
  (points.every((point) => point.theorem_applies) ? "" : "A star marks a row outside the theorem's conditions, where k is only an estimate.");
fillTable("table", [
  ["Network", "Trials", "Mean", "Median", "99%", "k at 99%", "One node", "Retransmissions", "Busy"],
  ...points.map((point) => [
    nameOf(point), count(point.trials) + (point.unconverged ? ` (${count(point.unconverged)} unconverged)` : ""),
    `${fixed(point.mean, 2)} ± ${fixed(point.interval, 2)}`, point.median ?? "–", point.p99 ?? "–",
    point.theorem_applies ? fixed(point.k_bound, 1) : `${fixed(point.k_estimate, 1)}*`,
    beside(point.node_frames, point.node_frames_bound), beside(point.retransmissions, point.retransmissions_bound), percent(point.busy_share),
  ]),
]);
drawCdfs();
drawContours();
