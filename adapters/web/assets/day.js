// One whole day: measurements running into the forecast, or laid under what had been forecast.
"use strict";

/** @type {Chart | undefined} */
let dayChart;
/** @type {Chart | undefined} */
let daysChart;

/** @param {string} text */
function isDate(text) {
  return /^[12]\d{3}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text)) && shiftedDate(text, 0) === text;
}

/** @param {string} date @param {number} days */
function shiftedDate(date, days) {
  return new Date(Date.parse(date) + 86400000 * days).toISOString().slice(0, 10);
}

/**
 * Means over steps, each at its middle.
 * @param {number} start @param {number} seconds @param {Figures} values
 */
function stepPoints(start, seconds, values) {
  return points(values.map((_, i) => start + 1000 * seconds * (i + 0.5)), values);
}

/**
 * @param {string} name @param {string} tint @param {(figure: "mean" | "p10" | "p90") => Point[]} pick
 */
function forecastLayer(name, tint, pick) {
  return {
    datasets: [line(name, pick("mean"), colour(tint), { borderWidth: 1.5, borderDash: tint === "earlier" ? [3, 2] : [] }),
      ...band(["P10", "P90"], pick("p10"), pick("p90"), colour(tint, 0.16))],
    key: legendKey(`${name}, with P10 to P90`, colour(tint), tint === "earlier" ? "dashed" : ""),
  };
}

/** @param {Day} day @param {string} earlier A horizon in seconds, `day` or `off`. */
function earlierLayers(day, earlier) {
  const { day_ahead: ahead } = day;
  if (earlier === "day" && ahead)
    return [forecastLayer("Forecast of the day before", "earlier", (figure) => stepPoints(ahead.first_end_ms - 1000 * ahead.step_s, ahead.step_s, ahead[figure]))];
  const h = day.horizon_s.map(String).indexOf(earlier);
  return h < 0 ? [] : [forecastLayer(`Forecast ${durationText(day.horizon_s[h])} before`, "earlier", (figure) => pastLine(day, day[figure][h], -500 * day.spacing_s))];
}

/**
 * The outlook reaches furthest, but has only one target. The others have their own horizons.
 * @param {View} view @returns {((figure: string) => Point[]) | undefined}
 */
function comingOf({ outlook, target, forecast, standIn }) {
  const own = forecast || standIn;
  /** @param {Forecast | Outlook["curve"]} from @param {string} figure */
  const values = (from, figure) => ({ mean: from.mean, clear_sky: from.clear_sky, ...from.quantiles })[figure] || [];
  if (outlook && outlook.target === target) return (figure) => stepPoints(Date.parse(outlook.curve.start), outlook.curve.step_s, values(outlook.curve, figure));
  return own && ((figure) => {
    const known = points(own.horizon_s.map((seconds) => Date.parse(own.issue_time) + 1000 * seconds), values(own, figure));
    return outlook ? followSun(known, outlook, undefined) : known;
  });
}

/**
 * Returns the keys of its legend.
 * @param {Chart} chart @param {View} view @param {string} zone @param {string} earlier
 */
function plotDay(chart, view, zone, earlier) {
  const { day } = view;
  const [start, end, now] = [day.start, day.end, view.summary.clock].map(Date.parse);
  const coming = now < end ? comingOf(view) : undefined;
  /** @param {string} figure */
  const ahead = (figure) => (coming ? coming(figure).filter((point) => point.x > now && point.x >= start && point.x <= end) : []);
  /** @param {Figures} values */
  const past = (values) => pastLine(day, values, -500 * day.spacing_s).filter((point) => point.x <= now);
  const measured = past(day.observed);
  const last = measured.slice(-1).filter((point) => now - point.x < 2000 * day.spacing_s);
  const layers = [...(ahead("mean").length ? [forecastLayer("Forecast", "accent", (figure) => [...last, ...ahead(figure)])] : []), ...earlierLayers(day, earlier)];
  const clear = [...past(day.clear_sky), ...ahead("clear_sky")];
  styleCharts();
  chart.data.datasets = [line("Measured", measured, colour("ink"), { borderWidth: 1.5 }), ...layers.flatMap((layer) => layer.datasets),
    line("Clear sky", clear, colour("sun"), { borderDash: [6, 4], borderWidth: 1.5 })];
  chart.options = timeChartOptions(start, end, zone, scaleFor(view.unit, Math.max(...clear.map((point) => point.y || 0))));
  chart.update();
  return [legendKey("Measured", colour("ink")), ...layers.map((layer) => layer.key), legendKey("Clear sky", colour("sun"), "dashed")];
}

/** @param {Day} day @param {string} unit @param {boolean} isOver */
function pastDayTiles({ energy, day_ahead: ahead }, unit, isOver) {
  const scale = scaleFor(unit, Math.max(energy || 0, ahead?.energy.p90 || 0));
  const tiles = [tile(isOver ? "Measured" : "Measured, up to the last full hour", scale.text(energy), scale.unit, "")];
  if (!ahead) return tiles;
  const { p10, p50, p90 } = ahead.energy;
  tiles.push(tile("Said the day before", scale.text(p50), scale.unit, rangeText(scale, p10, p90)));
  if (energy === null || !isOver) return tiles;
  const place = energy < p10 ? "Below P10" : energy > p90 ? "Above P90" : "Within P10 to P90";
  return [...tiles, tile("Difference", `${energy > p50 ? "+" : ""}${scale.text(energy - p50)}`, scale.unit, place)];
}

/** @param {DaySummary[]} days @param {string} unit @param {(date: string) => void} pick */
function drawDays(days, unit, pick) {
  const scale = scaleFor(unit, Math.max(...days.map((day) => Math.max(day.energy || 0, day.day_ahead?.p90 || 0))));
  /** @param {(day: DaySummary) => Point["y"] | number[]} figure */
  const column = (figure) => days.map((day) => ({ x: dateText(Date.parse(day.date), "UTC").slice(0, -5), y: figure(day) }));
  daysChart = daysChart || new Chart(/** @type {HTMLCanvasElement} */ (byId("days")), { type: "bar" });
  daysChart.data.datasets = [
    { label: "P10 to P90", data: column(({ day_ahead: said }) => said && [said.p10, said.p90]), backgroundColor: colour("earlier"), barThickness: 4, grouped: false },
    { label: "Measured", data: column((day) => day.energy), backgroundColor: colour("accent", 0.45), maxBarThickness: 46, grouped: false },
  ];
  daysChart.options = {
    maintainAspectRatio: false,
    scales: { x: { type: "category", grid: { display: false }, ticks: { maxRotation: 0, color: colour("soft") } }, y: timeChartOptions(0, 1, "UTC", scale).scales.y },
    plugins: { legend: { display: false }, tooltip: { enabled: false } },
    interaction: { mode: "index", intersect: false },
    onClick: (/** @type {Event} */ _, /** @type {{index: number}[]} */ [bar]) => bar && pick(days[bar.index].date),
  };
  daysChart.update();
  byId("days-legend").replaceChildren(legendKey("Measured", colour("accent"), "area"), legendKey("P10 to P90 of the day before", colour("earlier")));
  byId("days-note").textContent = days.some((day) => day.energy) ? "" : "Energy is added up at each full hour.";
}

/** @param {View} view @param {string} zone @param {string} earlier @param {(changes: Record<string, string>) => void} choose */
function drawDay(view, zone, earlier, choose) {
  const { day, site, options, target, outlook } = view;
  const [start, end, now] = [day.start, day.end, view.summary.clock].map(Date.parse);
  const input = /** @type {HTMLInputElement} */ (byId("date"));
  if (document.activeElement !== input) input.value = day.date;
  const link = /** @type {HTMLAnchorElement} */ (byId("csv"));
  link.href = `api/v1/day?${new URLSearchParams({ site: site.id, forecast: options.id, target, date: day.date, format: "csv" })}`;
  link.download = `${site.id}-${target}-${day.date}.csv`;

  const unit = view.unit.replace("W", "Wh");
  const hasOutlook = start <= now && now < end && outlook?.target === target;
  byId("day-tiles").replaceChildren(...(hasOutlook ? energyTiles(outlook) : pastDayTiles(day, unit, now >= end)));
  dayChart = dayChart || new Chart(/** @type {HTMLCanvasElement} */ (byId("day")), { type: "line" });
  byId("day-legend").replaceChildren(...plotDay(dayChart, view, zone, earlier));
  const measured = day.observed.filter((value) => value !== null).length;
  byId("day").dataset.showing = `${day.date} ${measured}`;
  byId("day-note").textContent = measured ? "" : `The history has no measurements of this day${now < end ? " yet" : ""}.`;
  drawDays(view.days, unit, (date) => choose({ date }));
  byId("day-scores").replaceChildren(scoresTable(day.scores));
  byId("day-events").replaceChildren(eventsTable(view.events, zone, (start + end) / 2));
}
