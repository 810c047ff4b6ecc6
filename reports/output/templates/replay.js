// The controls of a replay. One clock drives one stage, or two side by side.
const control = (name) => document.getElementById("replay-" + name);
const sides = JSON.parse(control("data").textContent);
// Sides that share their ground hold it once.
for (const side of sides) if (side.ground === "the first's") side.ground = sides[0].ground;
const everybody = [...new Set(sides.flatMap((side) => side.nurses))];
const ids = ["replay", "other"].slice(0, sides.length);
const pickers = ids.map((id) => document.getElementById(id + "-side"));
const slider = control("time");
let stages, misses, chosen, now, frame, lastTick;

// The same job on two sides has the same key.
const keyOf = (job) => [job.kind, job.id, job.released].join();

function seek(minutes) {
  now = Math.min(Number(slider.max), Math.max(Number(slider.min), minutes));
  slider.value = now;
  slider.setAttribute("aria-valuetext", clock(now));
  control("clock").textContent = clock(now);
  stages.forEach((stage, n) => showMoment(stage, now, chosen[n]));
}

function tick(time) {
  if (lastTick) seek(now + (Math.min(250, time - lastTick) / 1000) * control("speed").value);
  lastTick = time;
  if (now < slider.max) frame = requestAnimationFrame(tick);
  else setPlaying(false);
}

function setPlaying(playing) {
  cancelAnimationFrame(frame);
  lastTick = null;
  if (playing && now >= slider.max) seek(-Infinity);
  frame = playing ? requestAnimationFrame(tick) : null;
  control("play").textContent = playing ? "Pause" : "Play";
}

function chooseMiss() {
  const miss = misses[control("miss").value];
  chosen = stages.map(({ day }) => miss && day.jobs.find((job) => keyOf(job) === keyOf(miss.job)));
  setPlaying(false);
  stages.forEach((stage, n) => (stage.part("why").textContent = miss ? story(stage, chosen[n]) : ""));
  seek(miss ? miss.job.released : now);
}

// The first and the last minute of these days.
function spanOf(days) {
  const times = days.flatMap((day) => {
    if (day.ends) return [day.ends - 1440, day.ends];
    const shifts = day.spans.flat().filter(([kind]) => kind === "shift");
    return [...day.jobs.flatMap((job) => [job.released, job.deadline]), ...shifts.flatMap(([, start, end]) => [start, end])];
  });
  const first = Math.floor(Math.min(...times));
  return [first, Math.max(Math.ceil(Math.max(...times)), first + 1)];
}

function listMisses() {
  const found = new Map();
  for (const { side, day } of stages) {
    for (const job of day.jobs.filter((each) => each.reason)) {
      const missedBy = [...(found.get(keyOf(job))?.missedBy ?? []), side.label];
      found.set(keyOf(job), { job, missedBy, place: side.regions[job.region].name });
    }
  }
  misses = [...found.values()].sort((a, b) => a.job.released - b.job.released);
  const whose = ({ missedBy }) => (stages.length < 2 ? "" : missedBy.length > 1 ? " (both)" : ` (${missedBy[0]})`);
  control("miss").replaceChildren(
    new Option(misses.length ? `choose one of ${misses.length}` : "none on this day", ""),
    ...misses.map((miss, n) => new Option(`${clock(miss.job.released)} ${miss.job.kind} ${miss.job.id}, ${miss.place}${whose(miss)}`, n)),
  );
}

function setStages() {
  const shown = pickers.map((picker) => sides[picker ? picker.value : 0]);
  const days = shown.map((side) => side.days[control("day").value]);
  const span = spanOf(days);
  [slider.min, slider.max] = span;
  stages = ids.map((id, n) => setStage(id, shown[n], days[n], span, everybody));
  [...control("day").options].forEach((option, n) => {
    const { label, weekday } = shown[0].days[n];
    const losses = shown.map((side) => +side.days[n].loss.toFixed(2)).join(" against ");
    option.text = `${label}${weekday ? `, a ${weekday}` : ""} (loss ${losses})`;
  });
  listMisses();
  chooseMiss();
}

function chooseDay() {
  now = -Infinity;
  setStages();
}

pickers.filter(Boolean).forEach((picker, n) => {
  picker.replaceChildren(...sides.map((side, number) => new Option(side.label, number, false, number === n)));
  picker.addEventListener("change", setStages);
});
for (const timeline of document.querySelectorAll(".timeline")) {
  timeline.addEventListener("click", (event) => {
    const box = timeline.getBoundingClientRect();
    const x = ((event.clientX - box.left) / box.width) * WIDTH;
    seek(Number(slider.min) + ((x - GUTTER) / (WIDTH - GUTTER - 16)) * (slider.max - slider.min));
  });
}
control("day").replaceChildren(...sides[0].days.map((day, n) => new Option(day.label, n)));
control("day").addEventListener("change", chooseDay);
control("miss").addEventListener("change", chooseMiss);
control("play").addEventListener("click", () => setPlaying(!frame));
slider.addEventListener("input", () => seek(Number(slider.value)));
chooseDay();
