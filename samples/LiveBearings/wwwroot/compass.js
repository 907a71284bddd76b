const RIM = 100;
const TRAIL_MILLISECONDS = 15000;
const ERRORS_IN_INTERVAL = 1.96;

// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

// For each track's number, its recent bearings with their times.
let trails = new Map();

const byId = id => document.getElementById(id);
const colourOf = track => COLOURS[track.id % COLOURS.length];
const halfIntervalOf = track => ERRORS_IN_INTERVAL * (track.standardError ?? 0);

function shape(name, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) {
    element.setAttribute(key, value);
  }
  element.append(...children);
  return element;
}

// A bearing of 0° is up, and 90° is to the right.
function place(bearing, radius) {
  const radians = bearing * Math.PI / 180;
  return [radius * Math.sin(radians), -radius * Math.cos(radians)];
}

function drawDial() {
  const dial = byId("dial");
  for (const share of [1 / 3, 2 / 3, 1]) {
    dial.append(shape("circle", { class: "ring", r: share * RIM }));
  }
  for (let bearing = 0; bearing < 360; bearing += 5) {
    const isNamed = bearing % 30 === 0;
    const tick = `M ${place(bearing, RIM)} L ${place(bearing, RIM + (isNamed ? 6 : 3))}`;
    dial.append(shape("path", { class: "tick", d: tick }));
    if (isNamed) {
      const [x, y] = place(bearing, RIM + 14);
      dial.append(shape("text", { x, y }, `${bearing}°`));
    }
  }
}

// An old result adds no point, so its trail drifts inward and away.
function extendTrails(tracks, now, isOld) {
  trails = new Map(tracks.map(track => {
    const recent = (trails.get(track.id) ?? []).filter(point => now - point.time < TRAIL_MILLISECONDS);
    return [track.id, isOld ? recent : [...recent, { bearing: track.bearing, time: now }]];
  }));
}

function drawTrack(track, now) {
  const half = Math.min(halfIntervalOf(track), 90);
  const wedge = `M 0,0 L ${place(track.bearing - half, RIM)} A ${RIM} ${RIM} 0 0 1 ${place(track.bearing + half, RIM)} Z`;
  const trail = trails.get(track.id).map(point => place(point.bearing, RIM * (1 - (now - point.time) / TRAIL_MILLISECONDS)));
  const [x, y] = place(track.bearing, RIM);
  return shape(
    "g",
    { class: track.isCoasting ? "track coasting" : "track", color: colourOf(track) },
    shape("path", { class: "wedge", d: wedge }),
    shape("line", { class: "needle", x2: x, y2: y }),
    shape("polyline", { class: "trail", points: trail.join(" ") }),
    shape("circle", { class: "marker", cx: x, cy: y, r: 5 }),
    shape("text", { class: "name", x, y }, track.id));
}

function listTrack(track) {
  const row = document.createElement("tr");
  const cells = [
    `● ${track.id}`,
    `${track.bearing.toFixed(1)}°`,
    `± ${halfIntervalOf(track).toFixed(1)}°`,
    track.isCoasting ? "coasting" : "seen",
  ];
  for (const text of cells) {
    row.insertCell().textContent = text;
  }
  row.cells[0].style.color = colourOf(track);
  return row;
}

function showCounters(counters) {
  const count = name => (counters[name] ?? 0).toLocaleString("en");
  byId("captures").textContent = count("mimovae.stream.captures");
  byId("dropped").textContent = count("mimovae.stream.dropped");
  byId("skipped").textContent = count("mimovae.stream.skipped");
  byId("flags").textContent = count("mimovae.estimate.flags");
  byId("latency").textContent = `${(1000 * (counters["mimovae.estimate.latency"] ?? 0)).toFixed(1)} ms`;
}

function showState(text, isStale) {
  byId("state").textContent = text;
  document.body.classList.toggle("stale", isStale);
}

function show({ source, compass, ageSeconds, staleSeconds, counters }) {
  const now = performance.now();
  const isOld = ageSeconds > staleSeconds;
  extendTrails(compass.tracks, now, isOld);
  byId("tracks").replaceChildren(...compass.tracks.map(track => drawTrack(track, now)));
  byId("list").replaceChildren(...compass.tracks.map(listTrack));
  showCounters(counters);
  if (compass.hasEnded) {
    showState(`Source: ${source}, which has ended`, true);
  } else if (isOld) {
    showState(`Source: ${source}. The latest result is ${ageSeconds.toFixed(0)} s old.`, true);
  } else {
    showState(`Source: ${source}`, false);
  }
}

drawDial();
const events = new EventSource("events");
events.onmessage = event => show(JSON.parse(event.data));
events.onerror = () => showState("The app does not answer. Trying again…", true);
