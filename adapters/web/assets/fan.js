// The dashboard's main chart: measurements running into a fan of quantiles.
"use strict";

/** @type {Chart | undefined} */
let fanChart;

/**
 * Pairs of quantiles, from the outside in.
 * @param {Forecast} forecast
 */
function quantilePairs(forecast) {
  const names = Object.keys(forecast.quantiles).sort((a, b) => Number(a.slice(1)) - Number(b.slice(1)));
  return names.slice(0, Math.floor(names.length / 2)).map((low, i) => [low, names[names.length - 1 - i]]);
}

/**
 * Breaks a line where time jumps.
 * @param {Trend | Day} trend @param {Figures} values @param {number} shift
 */
function pastLine(trend, values, shift = 0) {
  const all = points(trend.time_ms, values, shift);
  return all.flatMap((point, i) =>
    (i > 0 && point.x - all[i - 1].x > 1500 * trend.spacing_s ? [{ x: point.x - 1, y: null }, point] : [point]));
}

/** @param {Forecast} forecast @param {ReturnType<typeof scaleFor>} scale @param {boolean} measured */
function drawTiles(forecast, scale, measured) {
  const { p10, p90 } = forecast.quantiles;
  const count = Math.min(forecast.horizon_s.length, window.innerWidth < 600 ? 5 : 6);
  const shown = Array.from({ length: count }, (_, i) => Math.round((i * (forecast.horizon_s.length - 1)) / Math.max(count - 1, 1)));
  byId("tiles").replaceChildren(
    tile("Now", scale.text(forecast.observed), scale.unit, measured ? "Measured" : "Modelled"),
    ...shown.map((h) => tile(`In ${durationText(forecast.horizon_s[h])}`, scale.text(forecast.mean[h]), scale.unit,
      p10 && p90 ? rangeText(scale, p10[h], p90[h]) : "")));
}

/**
 * The lowest power and the chance of a drop, up to each horizon.
 * @param {Forecast} forecast @param {ReturnType<typeof scaleFor>} scale
 */
function drawRisk({ horizon_s: horizons, minimum, drop_probability: chances, drop_w: drop }, scale) {
  const level = minimum && ("p10" in minimum ? "p10" : Object.keys(minimum)[0]);
  const rows = [
    ...(minimum && level ? [[element("td", "brief", `Lowest power, ${level.toUpperCase()}, ${scale.unit}`), ...minimum[level].map(scale.text)]] : []),
    ...(chances ? [[element("td", "brief", `Chance of a drop of ${scale.text(drop || 0)}\u00a0${scale.unit}`), ...chances.map((one) => shadedCell(percentText(one), -one))]] : []),
  ];
  byId("risk").replaceChildren(...(rows.length ? [table(["Within", ...horizons.map(durationText)], rows)] : []));
}

/**
 * After a restart the trend is short, and the history has what went before it. It also has a plant that lacks a meter.
 * @param {Trend} trend @param {Day} day @param {"observed" | "clear_sky"} figure @param {number} until
 */
function pastOf(trend, day, figure, until) {
  const stored = pastLine(day, day[figure], -500 * day.spacing_s);
  if (trend[figure][trend.time_ms.length - 1] === null) return stored;
  return [...stored.filter((point) => point.x < Math.min(until, ...trend.time_ms.slice(0, 1))), ...pastLine(trend, trend[figure])];
}

/**
 * Fills in the steps between far horizons, so that a line follows the sun. The outlook's own target has its
 * figures. Any other keeps its ratio to the outlook's clear sky.
 * @param {Point[]} known @param {Outlook} outlook @param {number[] | undefined} own
 * @returns {Point[]}
 */
function followSun(known, { curve }, own) {
  const step = 1000 * curve.step_s;
  const first = Date.parse(curve.start) + step;
  /** @param {Point} point */
  const ratio = ({ x, y }) => {
    const clear = curve.clear_sky[Math.max(Math.round((x - first) / step), 0)];
    return clear > 0.05 * Math.max(...curve.clear_sky) ? (y || 0) / clear : NaN;
  };
  return known.flatMap((point, i) => {
    const before = known[Math.max(i - 1, 0)];
    const [from, to] = [ratio(before), ratio(point)];
    const between = curve.clear_sky.flatMap((clear, row) => {
      const x = first + row * step;
      if (x < before.x + step / 2 || x > point.x - step / 2) return [];
      const blend = [from + ((to - from) * (x - before.x)) / (point.x - before.x), from, to].find(Number.isFinite);
      return [{ x, y: own ? own[row] : clear && (blend === undefined ? null : blend * clear) }];
    });
    return [...between, point];
  });
}

/**
 * @param {Forecast} forecast @param {View} view @param {string} zone
 * @param {number} earlier The horizon whose past forecasts to show, or -1.
 * @param {boolean} measured Or else modelled.
 */
function drawFan(forecast, { trend, day, outlook }, zone, earlier, measured) {
  const now = Date.parse(forecast.issue_time);
  const times = forecast.horizon_s.map((seconds) => now + 1000 * seconds);
  const end = times[times.length - 1];
  const start = now - Math.max(2 * (end - now), 60000 * forecast.step_s * Number(forecast.step_s < 60));
  const here = forecast.observed === null ? [] : [{ x: now, y: forecast.observed }];
  /** @param {(figures: Forecast | Outlook["curve"]) => number[]} pick @param {Point[]} start */
  const ahead = (pick, start = here) => {
    const known = [...start, ...points(times, pick(forecast))];
    return outlook ? followSun(known, outlook, outlook.target === forecast.target ? pick(outlook.curve) : undefined) : known;
  };
  /** @param {Point[]} all */
  const untilNow = (all) => all.filter((point) => point.x <= now);

  const pastName = measured ? "Measured" : "Modelled from irradiance";
  const clear = [...untilNow(pastOf(trend, day, "clear_sky", now)), ...ahead((figures) => figures.clear_sky, [])];
  const datasets = [
    line(pastName, [...pastOf(trend, day, "observed", now).filter((point) => point.x < now), ...here], colour("ink")),
    line("Mean", ahead((figures) => figures.mean), colour("accent"),
      { pointRadius: (/** @type {{raw?: Point}} */ { raw }) => (raw && times.includes(raw.x) ? 2.5 : 0) }),
  ];
  const keys = [legendKey(pastName, colour("ink")), legendKey("Forecast mean", colour("accent"))];
  const pairs = quantilePairs(forecast);
  pairs.forEach((pair, i) => {
    const names = pair.map((name) => name.toUpperCase());
    const [low, high] = pair.map((name) => ahead((figures) => figures.quantiles[name]));
    datasets.push(...band(names, low, high, colour("accent", 0.16)));
    const key = legendKey(names.join(" to "), colour("accent"), "area");
    /** @type {HTMLElement} */ (key.firstChild).style.opacity = String(1 - 0.84 ** (i + 1));
    if (pairs.length <= 4) keys.push(key);
  });
  if (earlier >= 0 && earlier < trend.horizon_s.length) {
    const lead = durationText(trend.horizon_s[earlier]);
    /** @param {Figures[]} values */
    const said = (values) => untilNow(pastLine(trend, values[earlier], 1000 * trend.horizon_s[earlier]));
    datasets.push(line(`Mean, ${lead} before`, said(trend.mean), colour("earlier"), { borderWidth: 1.5 }),
      ...band([`P10, ${lead} before`, `P90, ${lead} before`], said(trend.p10), said(trend.p90), colour("earlier", 0.15)));
    keys.push(legendKey(`Forecast ${lead} before, with P10 to P90`, colour("earlier")));
  }
  datasets.push(line("Clear sky", clear, colour("sun"), { borderDash: [6, 4], borderWidth: 1.5, fill: "origin", backgroundColor: colour("sun", 0.05) }));
  keys.push(legendKey("Clear sky", colour("sun"), "dashed"));

  const scale = scaleFor(forecast.unit, Math.max(...clear.map((point) => point.y || 0), ...forecast.mean));
  styleCharts();
  fanChart = fanChart || new Chart(/** @type {HTMLCanvasElement} */ (byId("fan")), { type: "line" });
  fanChart.data.datasets = datasets;
  fanChart.options = timeChartOptions(start, end, zone, scale);
  fanChart.update();
  byId("legend").replaceChildren(...keys);
  drawTiles(forecast, scale, measured);
  drawRisk(forecast, scale);
}

/**
 * Until the first tick, the daemon has rows that rest on the sun's path and the usual weather.
 * @param {ForecastRow[]} rows @param {ForecastOptions} options @param {string} target @param {string} unit
 * @returns {Forecast | undefined}
 */
function standInForecast(rows, options, target, unit) {
  if (rows.length !== options.horizon_s.length) return undefined;
  /** @param {string} name */
  const column = (name) => rows.map((row) => Number(row[name]));
  const levels = Object.keys(rows[0]).filter((name) => /^p\d/.test(name));
  return {
    target, unit, quantity: "", seq: 0, status: "stale", observed: null, step_s: options.step_s, horizon_s: options.horizon_s,
    issue_time: new Date(Date.parse(String(rows[0].end)) - 1000 * options.horizon_s[0]).toISOString(),
    mean: column("mean"), clear_sky: column("clear_sky"), quantiles: Object.fromEntries(levels.map((name) => [name, column(name)])),
  };
}

/**
 * With no forecast at all, the day so far takes its place.
 * @param {View} view @param {string} zone
 */
function drawDayForFan(view, zone) {
  for (const id of ["tiles", "risk"]) byId(id).replaceChildren();
  fanChart = fanChart || new Chart(/** @type {HTMLCanvasElement} */ (byId("fan")), { type: "line" });
  byId("legend").replaceChildren(...plotDay(fanChart, view, zone, "off"));
}
