// The replay of a day. Users' text reaches the page through textContent only.
(function () {
  "use strict";
  const part = (name) => document.getElementById("replay-" + name);
  const data = JSON.parse(part("data").textContent);
  const [map, timeline, slider] = ["map", "timeline", "time"].map(part);
  const WIDTH = 460;
  const MARGIN = 48;
  const GUTTER = 56;
  const crowded = data.nurses.length > 30;
  const [Who, her] = data.noun === "unit" ? ["Unit", "its"] : ["Nurse", "her"];
  let day, now, chosen, markers, names, covered, calls, cursor, frame, lastTick;

  function draw(parent, tag, attributes, text) {
    const node = document.createElementNS(map.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    if (text !== undefined) node.textContent = text;
    return parent.appendChild(node);
  }

  function clock(minutes) {
    const whole = ((Math.floor(minutes) % 1440) + 1440) % 1440;
    return [Math.floor(whole / 60), whole % 60].map((n) => String(n).padStart(2, "0")).join(":");
  }

  const clip = (text, length) => (text.length > length ? text.slice(0, length - 1) + "…" : text);
  const placeName = (region) => data.regions[region].name;
  const [wide, tall] = ["x", "y"].map((axis) => Math.max(...data.regions.map((region) => region[axis])));
  const side = WIDTH - 2 * MARGIN;
  const point = (region) => [
    MARGIN + side * (data.regions[region].x + (1 - wide) / 2),
    MARGIN + side * (tall - data.regions[region].y),
  ];
  const timeX = (minutes) => GUTTER + ((WIDTH - GUTTER - 16) * (minutes - slider.min)) / (slider.max - slider.min);

  // A box is its middle, half its width and half its height.
  const overlap = (a, b) => Math.abs(a[0] - b[0]) < a[2] + b[2] && Math.abs(a[1] - b[1]) < a[3] + b[3];

  function drawMap() {
    map.replaceChildren();
    map.setAttribute("viewBox", `0 0 ${WIDTH} ${side * tall + 2 * MARGIN}`);
    names = [];
    data.regions.forEach((region, n) => {
      const [x, y] = point(n);
      const name = clip(region.name, 16);
      const half = 3 * name.length + 3;
      draw(draw(map, "circle", { cx: x, cy: y, r: 2.5, fill: "#777" }), "title", {}, region.name);
      if (region.station) draw(map, "rect", { x: x - 12, y: y - 12, width: 24, height: 24, rx: 4, class: "station" });
      if (region.hospital) draw(map, "text", { x: x + 14, y: y - 6, class: "hospital" }, "H");
      const box = [x, y + 20, half, 6];
      if (names.length < 30 && !names.some((other) => overlap(box, other.box))) {
        names.push({ box, node: draw(map, "text", { x, y: y + 24, class: "place" }, name) });
      }
    });
    markers = data.nurses.map((name, n) => {
      const marker = draw(map, "g", {});
      draw(marker, "circle", { r: crowded ? 4 : 9 });
      if (!crowded) draw(marker, "text", {}, name.length > 2 ? n + 1 : name);
      draw(marker, "title", {}, name);
      return marker;
    });
    calls = draw(map, "g", {});
  }

  function drawTimeline() {
    const step = Math.min(13, 240 / Math.max(1, data.nurses.length));
    const height = step * data.nurses.length;
    timeline.replaceChildren();
    timeline.setAttribute("viewBox", `0 0 ${WIDTH} ${height + 18}`);
    day.spans.forEach((spans, n) => {
      if (n % Math.ceil(12 / step) === 0) {
        draw(timeline, "text", { x: GUTTER - 4, y: n * step + 10, "text-anchor": "end" }, clip(data.nurses[n], 8));
      }
      for (const [kind, start, end] of spans) {
        const box = { x: timeX(start), y: n * step, width: Math.max(0, timeX(end) - timeX(start)), height: step * 0.85 };
        draw(timeline, "rect", { ...box, class: kind });
      }
    });
    const every = 60 * Math.ceil((slider.max - slider.min) / 480);
    for (let t = Math.ceil(slider.min / 60) * 60; t <= slider.max; t += every) {
      draw(timeline, "text", { x: timeX(t), y: height + 13, "text-anchor": "middle" }, clock(t));
    }
    cursor = draw(timeline, "line", { y1: 0, y2: height + 2, stroke: "#1a1a1a", "stroke-width": 1.5 });
  }

  // What a nurse is doing now, where she is on the map, and the same in words.
  function doing(n) {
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
      return { kind: "free", at: point(region), words: `free in ${placeName(region)} ${until}` };
    }
    const [kind, start, end, origin, , number] = span;
    const job = number === null ? "" : `${day.jobs[number].kind} ${day.jobs[number].id}${kind === "transport" ? ", to" : " in"} `;
    const done = (now - start) / (end - start || 1);
    const at = point(origin).map((value, axis) => value + done * (point(region)[axis] - value));
    const verbs = {
      travel: `on ${her} way to `,
      break: `on ${her} break in `,
      return: "free, and driving back to ",
      turnout: "turning out for ",
      transport: "on the way to hospital with ",
      handover: "handing over ",
    };
    const verb = verbs[kind] || "at ";
    return { kind, at, words: `${verb}${job}${placeName(region)} until ${clock(end)}` };
  }

  function showNurses() {
    const rows = [];
    const together = new Map();
    data.nurses.forEach((name, n) => {
      const state = doing(n);
      markers[n].style.display = state.at ? "" : "none";
      if (state.at) {
        // Nurses in one place stand side by side.
        const before = together.get(String(state.at)) || 0;
        const apart = before ? (crowded ? 7 : 18) * Math.ceil(before / 6) : 0;
        together.set(String(state.at), before + 1);
        const [x, y] = [Math.cos, Math.sin].map((f, axis) => state.at[axis] - apart * f((before - 1) * 1.047));
        covered.push([x, y, crowded ? 4 : 9, crowded ? 4 : 9]);
        markers[n].setAttribute("transform", `translate(${x} ${y})`);
        markers[n].setAttribute("class", "nurse " + state.kind);
      }
      const unskilled = chosen && day.skills[chosen.able][n] === "0";
      const row = document.createElement("tr");
      row.insertCell().textContent = !crowded && name.length > 2 ? `${name} (${n + 1})` : name;
      row.insertCell().textContent = state.words + (unskilled ? "; lacks the skill" : "");
      rows.push([state.at ? 0 : 1, row]);
    });
    part("nurses").replaceChildren(...rows.sort((a, b) => a[0] - b[0]).map(([, row]) => row));
  }

  function showCalls() {
    calls.replaceChildren();
    const isOpen = (job) => job.kind === "emergency" && job.released <= now && now < (job.arrived ?? job.deadline + 15);
    const open = day.jobs.filter((job) => job !== chosen && isOpen(job)).sort((a, b) => a.deadline - b.deadline);
    // A region shows its most pressing call, and how many more it has.
    const byRegion = new Map();
    for (const job of chosen ? [chosen, ...open] : open) byRegion.set(job.region, [...(byRegion.get(job.region) || []), job]);
    for (const [region, [job, ...more]] of byRegion) {
      const left = Math.ceil(job.deadline - now);
      const marker = draw(calls, "g", { transform: `translate(${point(region)})`, class: left < 0 || job === chosen ? "call missed" : "call" });
      draw(marker, "circle", { r: crowded ? 8 : 13 });
      const words = (left < 0 ? "missed" : `${left} min`) + (more.length ? ` +${more.length}` : "");
      const [x, y] = point(region);
      covered.push([x, y, 13, 13]);
      if (!crowded || job === chosen) {
        draw(marker, "text", { y: -21 }, words);
        covered.push([x, y - 21, 3.5 * words.length, 6]);
      }
    }
  }

  function seek(minutes) {
    now = Math.min(Number(slider.max), Math.max(Number(slider.min), minutes));
    slider.value = now;
    slider.setAttribute("aria-valuetext", clock(now));
    part("clock").textContent = clock(now);
    for (const end of ["x1", "x2"]) cursor.setAttribute(end, timeX(now));
    covered = [];
    showNurses();
    showCalls();
    for (const { box, node } of names) node.style.visibility = covered.some((other) => overlap(box, other)) ? "hidden" : "";
  }

  function tick(time) {
    if (lastTick) seek(now + (Math.min(250, time - lastTick) / 1000) * part("speed").value);
    lastTick = time;
    if (now < slider.max) frame = requestAnimationFrame(tick);
    else setPlaying(false);
  }

  function setPlaying(playing) {
    cancelAnimationFrame(frame);
    lastTick = null;
    if (playing && now >= slider.max) seek(0);
    frame = playing ? requestAnimationFrame(tick) : null;
    part("play").textContent = playing ? "Pause" : "Play";
  }

  function chooseMiss() {
    chosen = day.jobs[part("miss").value];
    setPlaying(false);
    part("why").textContent = "";
    if (chosen) {
      const when = chosen.kind === "emergency" ? "Emergency " + chosen.id + " was called" : "Appointment " + chosen.id + " opened";
      const result = chosen.outcome === "late" ? `${Who} ${data.nurses[chosen.nurse]} came at ${clock(chosen.arrived)}, too late` : "Nobody came";
      part("why").textContent =
        `${when} at ${clock(chosen.released)} in ${placeName(chosen.region)}, due by ${clock(chosen.deadline)}. ` +
        `${result}. The reason: ${data.reasons[chosen.reason]}.`;
    }
    seek(chosen ? chosen.released : now);
  }

  function chooseDay() {
    day = data.days[part("day").value];
    const shifts = day.spans.flat().filter(([kind]) => kind === "shift");
    const starts = day.ends ? [day.ends - 1440] : [...day.jobs.map((job) => job.released), ...shifts.map((span) => span[1])];
    const ends = day.ends ? [day.ends] : [...day.jobs.map((job) => job.deadline), ...shifts.map((span) => span[2])];
    slider.min = Math.floor(Math.min(...starts));
    slider.max = Math.max(Math.ceil(Math.max(...ends)), Number(slider.min) + 1);
    const misses = [...day.jobs.entries()].filter(([, job]) => job.reason).sort((a, b) => a[1].released - b[1].released);
    part("miss").replaceChildren(
      new Option(misses.length ? `choose one of ${misses.length}` : "none on this day", ""),
      ...misses.map(([n, job]) => new Option(`${clock(job.released)} ${job.kind} ${job.id}, ${placeName(job.region)}`, n)),
    );
    drawTimeline();
    now = Number(slider.min);
    chooseMiss();
  }

  part("day").replaceChildren(...data.days.map((item, n) => new Option(`${item.label}${item.weekday ? `, a ${item.weekday}` : ""} (loss ${+item.loss.toFixed(2)})`, n)));
  part("day").addEventListener("change", chooseDay);
  part("miss").addEventListener("change", chooseMiss);
  part("play").addEventListener("click", () => setPlaying(!frame));
  slider.addEventListener("input", () => seek(Number(slider.value)));
  timeline.addEventListener("click", (event) => {
    const x = (event.offsetX / timeline.clientWidth) * WIDTH;
    seek(Number(slider.min) + ((x - GUTTER) / (WIDTH - GUTTER - 16)) * (slider.max - slider.min));
  });
  drawMap();
  chooseDay();
})();
