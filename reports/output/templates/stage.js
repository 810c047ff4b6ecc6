// One side of a replay: its map, its timeline, and what each nurse is doing.
const GUTTER = 56;

function clock(minutes) {
  const whole = ((Math.floor(minutes) % 1440) + 1440) % 1440;
  return [Math.floor(whole / 60), whole % 60].map((n) => String(n).padStart(2, "0")).join(":");
}

// Sets the stage with this id for one side and day. `span` is the first and the last minute to show.
// `everybody` has the names on all sides, so that a nurse has the same number on each.
function setStage(id, side, day, span, everybody) {
  const part = (name) => document.getElementById(`${id}-${name}`);
  const { points, moving } = drawGround(part("map"), side);
  const crowded = side.nurses.length > 30;
  const tags = side.nurses.map((name) => (crowded || name.length <= 2 ? name : String(everybody.indexOf(name) + 1)));
  const markers = side.nurses.map((name, n) => {
    const marker = draw(moving, "g", {});
    draw(marker, "circle", { r: crowded ? 4 : 7.5 });
    if (!crowded) draw(marker, "text", {}, tags[n]);
    draw(marker, "title", {}, name);
    return marker;
  });
  const timeX = (minutes) => GUTTER + ((WIDTH - GUTTER - 16) * (minutes - span[0])) / (span[1] - span[0]);
  const stage = { part, side, day, points, crowded, tags, markers, timeX, calls: draw(part("map"), "g", {}) };
  stage.cursor = drawTimeline(stage, span);
  return stage;
}

function drawTimeline({ part, side, day, timeX }, [first, last]) {
  const timeline = part("timeline");
  const step = Math.min(13, 240 / Math.max(1, side.nurses.length));
  const height = step * side.nurses.length;
  timeline.replaceChildren();
  timeline.setAttribute("viewBox", `0 0 ${WIDTH} ${height + 18}`);
  day.spans.forEach((spans, n) => {
    if (n % Math.ceil(12 / step) === 0) {
      draw(timeline, "text", { x: GUTTER - 4, y: n * step + 10, "text-anchor": "end" }, clip(side.nurses[n], 8));
    }
    for (const [kind, start, end] of spans) {
      const box = { x: timeX(start), y: n * step, width: Math.max(0, timeX(end) - timeX(start)), height: step * 0.85 };
      draw(timeline, "rect", { ...box, class: kind });
    }
  });
  const every = 60 * Math.ceil((last - first) / 480);
  for (let t = Math.ceil(first / 60) * 60; t <= last; t += every) {
    draw(timeline, "text", { x: timeX(t), y: height + 13, "text-anchor": "middle" }, clock(t));
  }
  return draw(timeline, "line", { y1: 0, y2: height + 2, stroke: "#1a1a1a", "stroke-width": 1.5 });
}

// What a nurse is doing now, where she is on the map, and the same in words.
function doing(stage, n, now) {
  const { side, day, points } = stage;
  const her = side.noun === "unit" ? "its" : "her";
  const placeName = (region) => side.regions[region].name;
  const shifts = day.spans[n].filter(([kind]) => kind === "shift");
  const shift = shifts.find(([, , end]) => now < end || end === day.ends) ?? shifts.at(-1);
  if (!shift) return { kind: "off", words: "not on duty today" };
  const spans = day.spans[n].filter(([kind, start]) => kind !== "shift" && shift[1] <= start && start <= shift[2]);
  const runsOn = shift[2] === day.ends;
  if (now < shift[1]) return { kind: "off", words: `starts at ${clock(shift[1])}` };
  if (now >= shift[2] && !runsOn) return { kind: "off", words: `off duty since ${clock(shift[2])}` };
  const span = spans.filter((item) => item[1] <= now).pop();
  const region = span ? span[4] : shift[3];
  if (!span || now >= span[2]) {
    const next = spans.find((item) => item[1] > now);
    const last = runsOn ? "for the rest of the day" : `until ${her} shift ends at ${clock(shift[2])}`;
    const until = next ? `until ${clock(next[1])}` : last;
    return { kind: "free", at: points[region], words: `free in ${placeName(region)} ${until}` };
  }
  const [kind, start, end, origin, , number] = span;
  const job = number === null ? "" : `${day.jobs[number].kind} ${day.jobs[number].id}${kind === "transport" ? ", to" : " in"} `;
  const done = (now - start) / (end - start || 1);
  const at = points[origin].map((value, axis) => value + done * (points[region][axis] - value));
  const verbs = {
    travel: `on ${her} way to `,
    break: `on ${her} break in `,
    return: "free, and driving back to ",
    turnout: "turning out for ",
    transport: "on the way to hospital with ",
    queue: "waiting for a bay with ",
    handover: "handing over ",
  };
  const verb = verbs[kind] || "at ";
  return { kind, at, words: `${verb}${job}${placeName(region)} until ${clock(end)}` };
}

// Nurses in one place stand on its point, and then in arcs above it, clear of its name.
function standingRoom(at, before, crowded) {
  if (!before) return at;
  const apart = (crowded ? 6 : 14) * Math.ceil(before / 3);
  const angle = [0, -1, 1][(before - 1) % 3];
  return [at[0] + apart * Math.sin(angle), at[1] - apart * Math.cos(angle)];
}

function showNurses(stage, now, chosen) {
  const { side, day, tags, markers, crowded } = stage;
  const rows = [];
  const together = new Map();
  side.nurses.forEach((name, n) => {
    const state = doing(stage, n, now);
    markers[n].style.display = state.at ? "" : "none";
    if (state.at) {
      const before = together.get(String(state.at)) || 0;
      together.set(String(state.at), before + 1);
      markers[n].setAttribute("transform", `translate(${standingRoom(state.at, before, crowded)})`);
      markers[n].setAttribute("class", "nurse " + state.kind);
    }
    const unskilled = chosen?.reason && day.skills[chosen.able][n] === "0";
    const [row, who] = ["li", "b"].map((tag) => document.createElement(tag));
    who.textContent = tags[n] === name ? name : `${name} (${tags[n]})`;
    row.append(who, ` ${state.words}${unskilled ? "; lacks the skill" : ""}`);
    rows.push([state.at ? 0 : 1, row]);
  });
  stage.part("nurses").replaceChildren(...rows.sort((a, b) => a[0] - b[0]).map(([, row]) => row));
}

// A region shows its most pressing call, and how many more it has.
function showCalls({ day, calls, points, crowded }, now, chosen) {
  calls.replaceChildren();
  const isOpen = (job) => job.kind === "emergency" && job.released <= now && now < (job.arrived ?? job.deadline + 15);
  const open = day.jobs.filter((job) => job !== chosen && isOpen(job)).sort((a, b) => a.deadline - b.deadline);
  const byRegion = new Map();
  for (const job of chosen ? [chosen, ...open] : open) byRegion.set(job.region, [...(byRegion.get(job.region) || []), job]);
  for (const [region, [job, ...more]] of byRegion) {
    const left = Math.ceil(job.deadline - now);
    const isMissed = job === chosen ? job.reason : left < 0;
    const marker = draw(calls, "g", { transform: `translate(${points[region]})`, class: isMissed ? "call missed" : "call" });
    draw(marker, "circle", { r: crowded ? 8 : 11 });
    const words = (left >= 0 ? `${left} min` : isMissed ? "missed" : "served") + (more.length ? ` +${more.length}` : "");
    if (!crowded || job === chosen) draw(marker, "text", { y: -19 }, words);
  }
}

function showMoment(stage, now, chosen) {
  for (const end of ["x1", "x2"]) stage.cursor.setAttribute(end, stage.timeX(now));
  showNurses(stage, now, chosen);
  showCalls(stage, now, chosen);
  const score = stage.part("score");
  if (score) score.textContent = `${stage.day.jobs.filter((job) => job.reason && job.deadline <= now).length} late or missed so far`;
}

// What became of a job on this side, in words.
function story({ side }, job) {
  if (!job) return "This job does not come on this side.";
  const when = job.kind === "emergency" ? `Emergency ${job.id} was called` : `Appointment ${job.id} opened`;
  const opening = `${when} at ${clock(job.released)} in ${side.regions[job.region].name}, due by ${clock(job.deadline)}.`;
  const came = `${side.noun === "unit" ? "Unit" : "Nurse"} ${side.nurses[job.nurse]} came at ${clock(job.arrived)}`;
  if (!job.reason) return `${opening} ${came}, in time.`;
  return `${opening} ${job.outcome === "late" ? `${came}, too late` : "Nobody came"}. The reason: ${side.reasons[job.reason]}.`;
}
