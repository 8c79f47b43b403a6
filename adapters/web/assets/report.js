// Draws the backtest report from the data in its page.
"use strict";

/** @type {ReportData} */
const report = JSON.parse(byId("data").textContent || "");

/** @type {Record<string, string>} */
const REMOVAL_REASONS = {
  out_of_range: "physically impossible",
  missing: "codes for no value",
  duplicate: "repeated",
  stuck: "stuck at one value",
  discordant: "far from all neighbours",
  maintenance: "under maintenance",
  ahead: "dated in the future",
};

const LEAST_FOR_RESERVE = 30; // Forecasts, so that a few of them fall short.

/** @param {string} size @param {string} title @param {string} note @param {HTMLElement[]} content */
function card(size, title, note, ...content) {
  return element("div", `card ${size}`, element("h3", "", title), ...content, element("p", "note", note));
}

/** @param {string} type @param {object} data @param {object} options @param {string} description */
function plot(type, data, options, description) {
  const canvas = document.createElement("canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", description);
  // A chart takes its size from the page, so it is made once it is in it.
  queueMicrotask(() => new Chart(canvas, { type, data, options: { maintainAspectRatio: false, plugins: { legend: { display: false } }, ...options } }));
  return element("div", "plot", canvas);
}

/** @param {string} text @param {object} more */
function percentAxis(text, more = {}) {
  return { type: "linear", title: { display: true, text }, ticks: { callback: percentText, precision: 2, maxRotation: 0, maxTicksLimit: 6 }, ...more };
}

/** @param {Figures} shares */
function percentRange(shares) {
  const known = shares.flatMap((share) => (share === null ? [] : [Math.max(Math.round(100 * share), -101)]));
  return known.length ? [...new Set([Math.min(...known), Math.max(...known)])].map((one) => (one < -100 ? "below -100" : one)).join(" to ") : "–";
}

/**
 * Over all horizons, by their counts.
 * @param {ReportGroup} group @param {number[][]} rows
 */
function overHorizons(group, rows) {
  const total = group.n.reduce((sum, count) => sum + count);
  return rows[0].map((_, i) => rows.reduce((sum, row, h) => sum + (row[i] * group.n[h]) / total, 0));
}

/** @param {ReportGroup} group */
function headline(group) {
  const belowP10 = group.reliability.map((shares) => shares[report.levels.indexOf(0.1)]);
  return element("div", "card", element("div", "tiles wide",
    tile("Cut in error", percentRange(group.skill.ensemble), "%", "against persistence"),
    tile("Truth from P10 to P90", percentRange(group.coverage), "%", "ideally 80 %"),
    tile("Truth below P10", percentRange(belowP10), "%", "ideally 10 %"),
    tile("Forecasts scored", group.n.reduce((sum, count) => sum + count).toLocaleString("en-GB"), "", "with the sun over 5° up")));
}

/** @param {ReportGroup} group */
function calibrationCards(group) {
  const skill = plot("bar",
    { labels: group.horizon_s.map(durationText), datasets: [{ data: group.skill.ensemble, backgroundColor: colour("accent"), maxBarThickness: 48 }] },
    { scales: { x: { grid: { display: false } }, y: percentAxis("Cut in RMSE", { beginAtZero: true }) } }, "Skill by horizon");
  const curves = group.reliability.map((shares, h) =>
    line(durationText(group.horizon_s[h]), points(report.levels, shares), colour("accent", 0.6), { borderWidth: 1.5, pointRadius: 1.5 }));
  const reliability = plot("line",
    { datasets: [line("Ideal", points([0, 1], [0, 1]), colour("ink"), { borderDash: [4, 4], borderWidth: 1 }), ...curves] },
    { scales: { x: percentAxis("Quantile", { min: 0, max: 1 }), y: percentAxis("Truths below it", { min: 0, max: 1 }) } }, "Reliability");
  const tenths = Array.from({ length: 10 }, (_, i) => String(i + 1));
  const pit = plot("bar",
    {
      labels: tenths,
      datasets: [{ ...line("Ideal", [], colour("ink"), { borderDash: [4, 4], borderWidth: 1 }), type: "line", data: tenths.map(() => 0.1) },
        { data: overHorizons(group, group.pit), backgroundColor: colour("accent"), categoryPercentage: 1 }],
    },
    { scales: { x: { grid: { display: false }, title: { display: true, text: "Tenth of the forecast distribution" } }, y: percentAxis("Truths", { suggestedMax: 0.14 }) } },
    "PIT histogram");
  return [
    card("third", "Skill by horizon", "How much smaller the error is than if the sky were assumed to stay as it is (persistence).", skill),
    card("third", "Reliability", "One line for each horizon. On the diagonal, the quantiles mean what they say.", reliability),
    card("third", "PIT histogram", "Where the truth fell, over all horizons. Flat is right; high ends mean too narrow a forecast.", pit),
  ];
}

/** @param {ReportGroup} group */
function tableCards(group) {
  const horizons = group.horizon_s.map(durationText);
  const scale = scaleFor(group.unit, 5 * Math.max(...group.rmse.map((one) => one || 0)));
  const { capacity } = group;
  /** @param {number | null} error */
  const ofCapacity = (error) => (capacity ? [error === null ? "–" : `${((100 * error) / capacity).toFixed(1)} %`] : []);
  const errors = horizons.map((name, h) =>
    [name, scale.text(group.rmse[h]), ...ofCapacity(group.rmse[h]), scale.text(group.bias[h]), scale.text(group.width[h]), percentText(group.coverage[h])]);
  const models = Object.entries(group.skill).map(([model, skills]) => [
    model === "ensemble" ? element("b", "", "ensemble") : model,
    ...skills.map((skill) => shadedCell(skill === null ? "–" : skill < -1 ? "< -100" : (Math.round(1000 * skill) / 10 || 0).toFixed(1), 2 * (skill || 0))),
  ]);
  const light = group.unit === "W" ? " with any forecast of the irradiance" : "";
  return [
    card("half", "The models side by side", `Skill over persistence, in %. The ensemble combines them${light}, and is what is published.`,
      element("div", "scroll", table(["Model", ...horizons], models))),
    card("half", `Errors, in ${scale.unit}`, `${capacity ? `The capacity is ${scale.text(capacity)} ${scale.unit}. ` : ""}Bias is positive when forecasts are too high. Width is from P10 to P90.`,
      element("div", "scroll", table(["Ahead", "RMSE", ...(capacity ? ["Of capacity"] : []), "Bias", "Width", "Coverage"], errors))),
  ];
}

/** @param {ReportGroup} group */
function reserveCards({ reserve, horizon_s, capacity }) {
  const scale = scaleFor("W", capacity || 0);
  const rows = (reserve || []).flatMap(({ n, forecast, fixed, short }, h) =>
    (n < LEAST_FOR_RESERVE ? [] : [[durationText(horizon_s[h]), scale.text(forecast), scale.text(fixed), percentText(1 - forecast / fixed), percentText(short)]]));
  if (!rows.length) return [];
  return [card("", `What the forecast is worth: the mean reserve, in ${scale.unit}`,
    "The reserve covers a fall of the power within the given time. With the forecast, it reaches down to the P10 of the lowest power. " +
    "The fixed one is the smallest that falls short equally often, chosen with hindsight, and is never more than the present power.",
    element("div", "scroll", table(["Within", "With the forecast", "Fixed", "Saved", "Both fall short"], rows)))];
}

/** @param {ReportGroup} group */
function outsideCards(group) {
  const scale = scaleFor(group.unit, 5 * Math.max(...group.rmse.map((one) => one || 0)));
  return Object.entries(group.outside).map(([source, { n, rmse, bias, blend_rmse }]) => {
    const rows = group.horizon_s.flatMap((seconds, h) =>
      (n[h] ? [[durationText(seconds), scale.text(rmse[h]), scale.text(bias[h]), scale.text(blend_rmse[h])]] : []));
    return card("half", `The outside forecast “${source}”, in ${scale.unit}`, "Alone, and as blended with the site's own sensors, at the same times.",
      rows.length ? element("div", "scroll", table(["Ahead", "RMSE alone", "Bias alone", "RMSE blended"], rows)) : element("p", "", "It covered none of these times."));
  });
}

/** @param {ReportGroup} group */
function energyCards({ site, quantity }) {
  const outlook = report.outlooks.find((one) => one.site === site && (one.target === "plant" ? "plant" : one.quantity) === quantity);
  if (!outlook || !outlook.scores.tomorrow.n) return [];
  report.outlooks.splice(report.outlooks.indexOf(outlook), 1); // It is shown once for its site.
  const scale = scaleFor(outlook.energy_unit, outlook.scores.tomorrow.mean || 0);
  const rows = Object.entries(outlook.scores).map(([period, { mean, mae, bias, coverage }]) =>
    [PERIOD_NAMES[period], scale.text(mean), scale.text(mae), scale.text(bias), percentText(coverage)]);
  return [card("half", `The day's energy, in ${scale.unit}`, "Of forecasts made every three hours. The mean error is that of P50, without its sign.",
    element("div", "scroll", table(["For", "Measured", "Mean error", "Bias", "Coverage"], rows)))];
}

/** @param {ReportGroup} group */
function dayCards({ samples, unit }) {
  if (!samples) return [];
  return samples.days.map((day) => {
    const lead = durationText(samples.horizon_s);
    /** @param {Figures} values */
    const ahead = (values) => points(day.time_ms, values, 1000 * samples.horizon_s);
    const datasets = [
      line("Observed", points(day.time_ms, day.observed), colour("ink"), { borderWidth: 1 }),
      line("Mean", ahead(day.mean), colour("accent"), { borderWidth: 1 }),
      ...band(["P10", "P90"], ahead(day.p10), ahead(day.p90), colour("accent", 0.25)),
      line("Clear sky", points(day.time_ms, day.clear_sky), colour("sun"), { borderDash: [6, 4], borderWidth: 1.5 }),
    ];
    const scale = scaleFor(unit, Math.max(...day.clear_sky.map((one) => one || 0)));
    const options = timeChartOptions(day.time_ms[0], day.time_ms[day.time_ms.length - 1], "UTC", scale);
    options.scales.x.title.text = `Local time (${day.zone})`;
    const legend = element("div", "legend", legendKey("Observed", colour("ink")), legendKey(`Forecast ${lead} before`, colour("accent")),
      legendKey("P10 to P90", colour("accent"), "area"), legendKey("Clear sky", colour("sun"), "dashed"));
    const title = `${day.kind} at ${samples.target}: ${dateText(day.time_ms[day.time_ms.length >> 1], "UTC")}`;
    return card("", title, "", plot("line", { datasets }, options, title), legend);
  });
}

/** @param {SensorQuality[]} sensors */
function qualityContent(sensors) {
  /** @param {SensorQuality} one */
  const removed = (one) => Object.values(one.removed).reduce((sum, count) => sum + count, 0);
  /** @param {number} count */
  const text = (count) => count.toLocaleString("en-GB");
  const troubled = sensors.filter((one) => removed(one) > 0 || one.used === 0 || one.advice);
  const lost = sensors.reduce((sum, one) => sum + removed(one), 0);
  const all = sensors.reduce((sum, one) => sum + one.used, lost);
  const summary = element("p", "", `Of ${text(all)} samples, ${lost ? text(lost) : "none"} ${lost === 1 ? "was" : "were"} removed.`);
  const rows = troubled.map((one) => {
    const reasons = Object.entries(one.removed).map(([reason, count]) => `${text(count)} ${REMOVAL_REASONS[reason] || reason}`);
    const why = [reasons.join(", "), one.used + removed(one) === 0 ? "It has no values in the input" : "", one.advice];
    return [one.sensor, text(one.used), text(removed(one)), element("td", "prose", why.filter(Boolean).join("; "))];
  });
  return rows.length ? [summary, element("div", "scroll", table(["Sensor", "Used", "Removed", "Why"], rows))] : [summary];
}

if (matchMedia("(prefers-color-scheme: dark)").matches) document.documentElement.dataset.theme = "dark";
styleCharts();
byId("period").textContent = report.from_ms === null ? "" :
  `${dateText(report.from_ms, "UTC")} to ${dateText(report.to_ms, "UTC")}. ` +
  "Made by nowcastd. Each forecast used only the readings before it, and what is listed here.";
byId("alerts").append(...report.account.warnings.map((text) => element("p", "warn", `Warning: ${text}`)));
byId("account").append(element("div", "scroll short", table(["What", "Taken as", "Why"],
  report.account.lines.map(([subject, reading, grounds]) => [element("td", "brief", subject), element("td", "prose", reading), element("td", "text brief", grounds)]))));
// Power is what the reader came for.
report.groups.sort((a, b) => Number(b.quantity === "plant") - Number(a.quantity === "plant"));
byId("groups").append(...report.groups.map((group) => element("section", "",
  element("h2", "", `${QUANTITY_NAMES[group.quantity]} at ${group.site} `, element("span", "note", `forecast “${group.forecast}”`)),
  element("div", "cards", headline(group), ...reserveCards(group), ...calibrationCards(group), ...tableCards(group), ...outsideCards(group),
    ...energyCards(group), ...dayCards(group)))));
if (!report.groups.length)
  byId("groups").append(element("section", "", "No forecast could be scored. That takes data past the first horizon, with the sun over 5° up."));
byId("quality").append(...qualityContent(report.quality));
