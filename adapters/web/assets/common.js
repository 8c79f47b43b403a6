// What the dashboard and the report share. Names from a configuration only ever become text nodes.
"use strict";

/** @type {Record<string, string>} */
const QUANTITY_NAMES = {
  ghi: "Global irradiance",
  dni: "Direct irradiance",
  dhi: "Diffuse irradiance",
  poa_global: "Irradiance on the array",
  pac: "Inverter power",
  plant: "Plant power",
};

/** @type {Record<string, string>} */
const PERIOD_NAMES = { so_far: "So far today", rest_of_today: "Rest of today", today: "Today", tomorrow: "Tomorrow" };

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} tag @param {string} className @param {(Node | string)[]} children */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * A cell that is not a `td` yet is put in one.
 * @param {string[]} header @param {(HTMLElement | string)[][]} rows
 */
function table(header, rows) {
  const cells = rows.map((row) => row.map((cell) => (cell instanceof HTMLTableCellElement ? cell : element("td", "", cell))));
  const heads = header.map((name, i) => element("th", cells.length && /text|prose/.test(cells[0][i].className) ? "text" : "", name));
  return element("table", "", ...[heads, ...cells].map((row) => element("tr", "", ...row)));
}

/** @param {string} label @param {string} figure @param {string} unit @param {string} note */
function tile(label, figure, unit, note) {
  const big = element("b", "", figure, element("small", "", ` ${unit}`));
  return element("div", "tile", element("span", "note", label), big, element("span", "note", note));
}

/**
 * A colour of the style sheet.
 * @param {string} name @param {number} opacity
 */
function colour(name, opacity = 1) {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  return hex + Math.round(255 * opacity).toString(16).padStart(2, "0");
}

/** @param {string} label @param {string} tint @param {string} shape */
function legendKey(label, tint, shape = "") {
  const mark = element("i", shape);
  mark.style.color = tint;
  return element("span", "", mark, label);
}

/**
 * A table cell that is shaded by a share.
 * @param {string} text @param {number} share
 */
function shadedCell(text, share) {
  const cell = element("td", "", text);
  cell.style.background = colour(share < 0 ? "bad" : "accent", 0.5 * Math.min(Math.abs(share), 1));
  return cell;
}

/** @param {number} seconds */
function durationText(seconds) {
  if (seconds % 3600 === 0) return `${seconds / 3600} h`;
  return seconds % 60 === 0 ? `${seconds / 60} min` : `${seconds} s`;
}

/** @param {number | null} share */
function percentText(share) {
  return share === null ? "–" : `${Math.round(100 * share) || 0} %`;
}

/**
 * A skill from few forecasts, or under a sky so calm that persistence has no error, says nothing as a number.
 * @param {number | null} skill @param {number} count
 */
function skillText(skill, count) {
  if (count < 20 || skill === null) return "–";
  return skill < -1 ? "below -100 %" : percentText(skill);
}

/** @param {string} text */
function sentenceOf(text) {
  return text && `${text[0].toUpperCase()}${text.slice(1)}.`;
}

/**
 * A unit in which values up to `peak` read well.
 * @param {string} unit @param {number} peak
 */
function scaleFor(unit, peak) {
  const power = unit === "W" || unit.startsWith("Wh") ? Number(peak >= 2e3) + Number(peak >= 2e6) : 0;
  const divisor = 1000 ** power;
  const decimals = (power > 0 || unit === "A") && peak / divisor < 100 ? 1 : 0;
  return {
    unit: ["", "k", "M"][power] + unit.replace("m2", "m²").replace("degC", "°C"),
    divisor,
    /** @param {number | null} value */
    text: (value) => (value === null ? "–" : (value / divisor).toFixed(decimals).replace(/^-0(\.0)?$/, "0$1")),
  };
}

/**
 * The name of a fixed offset, which serves as a zone here.
 * @param {number} seconds
 */
function offsetZone(seconds) {
  return seconds ? `UTC${seconds < 0 ? "-" : "+"}${new Date(1000 * Math.abs(seconds)).toISOString().slice(11, 16)}` : "UTC";
}

/**
 * What to add to a time, for its UTC fields to show the clock in a zone.
 * @param {number} ms @param {string} timeZone
 */
function zoneShift(ms, timeZone) {
  if (timeZone.startsWith("UTC")) return -Date.parse(`1970-01-01T00:00:00${timeZone.slice(3) || "Z"}`);
  return Date.parse(`${new Date(ms).toLocaleString("sv-SE", { timeZone }).replace(" ", "T")}Z`) - 1000 * Math.floor(ms / 1000);
}

/** @param {number} ms @param {string} timeZone @param {boolean} seconds */
function clockText(ms, timeZone, seconds = true) {
  const text = new Date(ms + zoneShift(ms, timeZone)).toISOString().slice(11, 19);
  return seconds ? text : text.slice(0, 5);
}

/** @param {number} ms @param {string} timeZone */
function dateText(ms, timeZone) {
  return new Date(ms + zoneShift(ms, timeZone)).toLocaleDateString("en-GB", { timeZone: "UTC", day: "numeric", month: "short", year: "numeric" });
}

/** @param {number[]} xs @param {Figures} ys @param {number} shift @returns {Point[]} */
function points(xs, ys, shift = 0) {
  return xs.map((x, i) => ({ x: x + shift, y: ys[i] }));
}

/** @param {string} label @param {Point[]} data @param {string} tint @param {object} more */
function line(label, data, tint, more = {}) {
  return { label, data, borderColor: tint, backgroundColor: tint, borderWidth: 2, pointRadius: 0, ...more };
}

/**
 * The area between two lines.
 * @param {string[]} labels @param {Point[]} low @param {Point[]} high @param {string} tint
 */
function band(labels, low, high, tint) {
  return [line(labels[1], high, tint, { borderWidth: 0, fill: "+1" }), line(labels[0], low, tint, { borderWidth: 0 })];
}

/** Takes up the page's present colours and size of type. */
function styleCharts() {
  const style = getComputedStyle(document.documentElement);
  Chart.defaults.font.size = 0.82 * parseFloat(style.fontSize);
  Chart.defaults.font.family = style.fontFamily;
  Chart.defaults.color = colour("soft");
  Chart.defaults.borderColor = colour("line");
  Chart.defaults.animation = false;
}

/**
 * Options for a chart of values over time.
 * @param {number} min @param {number} max @param {string} zone @param {ReturnType<typeof scaleFor>} scale
 */
function timeChartOptions(min, max, zone, scale) {
  const most = Math.min(window.innerWidth / 110, 12);
  const steps = [5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600];
  const step = 1000 * (steps.find((one) => (max - min) / 1000 / one <= most) || 43200);
  const shift = zoneShift((min + max) / 2, zone);
  const first = Math.ceil((min + shift) / step) * step - shift;
  const ticks = Array.from({ length: Math.floor((max - first) / step) + 1 }, (_, i) => ({ value: first + i * step }));
  const look = { grid: { color: colour("line"), borderColor: colour("line") } };
  /** @param {string} text */
  const title = (text) => ({ display: true, text, color: colour("soft"), padding: 2 });
  /** @param {(value: number) => string | number} callback */
  const labels = (callback) => ({ callback, color: colour("soft"), maxRotation: 0 });
  /** @typedef {{dataset: {label: string}, parsed: {x: number, y: number}}} Item */
  return {
    maintainAspectRatio: false,
    interaction: { mode: "nearest", axis: "x", intersect: false },
    scales: {
      x: {
        ...look, type: "linear", min, max, title: title(`Time in ${zone}`),
        afterBuildTicks: (/** @type {{ticks: object[]}} */ axis) => (axis.ticks = ticks),
        ticks: labels((value) => clockText(value, zone, step < 60000)),
      },
      y: { ...look, min: 0, suggestedMax: scale.divisor, title: title(scale.unit), ticks: labels((value) => value / scale.divisor) },
    },
    plugins: {
      legend: { display: false },
      tooltip: {
        callbacks: {
          title: (/** @type {Item[]} */ items) => clockText(items[0].parsed.x, zone),
          label: (/** @type {Item} */ item) => `${item.dataset.label}: ${scale.text(item.parsed.y)} ${scale.unit}`,
        },
      },
    },
  };
}
