// The dashboard's tables: scores, weights, energy and health.
"use strict";

/**
 * A figure with a bar.
 * @param {string} text @param {number | null} share @param {number} [ideal]
 */
function meterCell(text, share, ideal) {
  const [fill, mark] = [element("i", ""), element("u", "")];
  fill.style.width = `${text === "–" ? 0 : 100 * Math.min(Math.max(share || 0, 0), 1)}%`;
  mark.style.left = `${100 * (ideal || 0)}%`;
  return element("td", "", text, element("span", "meter", fill, ideal ? mark : ""));
}

/** @param {HorizonScores[]} all */
function scoresTable(all) {
  if (!all.some((one) => one.n > 0)) return element("p", "note", "No forecast has been scored. That takes daylight and a measurement.");
  return table(["Ahead", "Skill", "Coverage", "Scored"], all.map((one) => [durationText(one.horizon_s),
    meterCell(skillText(one.skill, one.n), one.skill), meterCell(percentText(one.coverage), one.coverage, 0.8), one.n.toLocaleString("en-GB")]));
}

/** @param {Scores} scores */
function drawScores(scores) {
  const [target] = scores.targets;
  byId("scores").replaceChildren(scoresTable(scores.horizon_s.map((seconds, h) =>
    ({ horizon_s: seconds, n: target.n[h], skill: target.skill[h], coverage: target.coverage[h] }))));

  const weights = Object.entries(target.weights).map(([model, shares]) =>
    [model, ...shares.map((share) => shadedCell(String(Math.round(100 * share) || 0), share))]);
  byId("weights").replaceChildren(weights.length
    ? table(["Model", ...scores.horizon_s.map(durationText)], weights)
    : element("p", "note", "A point is interpolated from the sensors' forecasts."));
}

/** @param {Outlook | undefined} outlook */
function energyTiles(outlook) {
  if (!outlook) return [element("p", "note", "The day's energy comes with the first tick that has input.")];
  const scale = scaleFor(outlook.energy_unit, Math.max(outlook.energy.today.p90, outlook.energy.tomorrow.p90));
  return Object.entries(outlook.energy).map(([period, { p10, p50, p90 }]) =>
    tile(PERIOD_NAMES[period], scale.text(p50), scale.unit, period === "so_far" ? "" : rangeText(scale, p10, p90)));
}

/** @param {Outlook | undefined} outlook */
function drawEnergy(outlook) {
  byId("energy-title").textContent = outlook && outlook.target !== "plant" ? `Irradiation at ${outlook.target}` : "The plant's energy";
  byId("energy").replaceChildren(...energyTiles(outlook));
}

/** @param {ReturnType<typeof scaleFor>} scale @param {number} p10 @param {number} p90 */
function rangeText(scale, p10, p90) {
  return `P10\u00a0${scale.text(p10)}\u2003P90\u00a0${scale.text(p90)}`;
}

/**
 * What needs looking at comes first.
 * @param {Site} site @param {Status} status @param {string} zone
 */
function drawHealth(site, status, zone) {
  const options = new Map(site.sensors.map((sensor) => [sensor.id, sensor]));
  /** @param {Health} part @param {string} kind @param {string} reading @param {string} time */
  const row = (part, kind, reading, time) => {
    const severity = severityOf(part.state);
    const reason = sentenceOf(part.reason || "");
    const cells = [part.id, element("td", "text", stateLabel(severity, part.state)), element("td", "prose", reason), element("td", "text", kind), reading, time];
    return { well: part.state === "ok" && !part.reason, rank: SEVERITIES[severity].rank, cells };
  };
  const rows = [
    ...status.sensors.map((sensor) => {
      const { quantity, unit } = options.get(sensor.id) || { quantity: "", unit: "" };
      const scale = scaleFor(unit, sensor.last_value || 0);
      const time = sensor.last_time ? clockText(Date.parse(sensor.last_time), zone) : "";
      return row(sensor, quantity, sensor.last_value === null ? "" : `${scale.text(sensor.last_value)} ${scale.unit}`, time);
    }),
    ...status.inverters.map((inverter) => row(inverter, "inverter", inverter.shortfall > 0 ? `${Math.round(100 * inverter.shortfall)} % short` : "", "")),
    ...status.outside_forecasts.map((source) =>
      row(source, "outside forecast", "", source.last_received ? clockText(Date.parse(source.last_received), zone) : "")),
  ].sort((a, b) => b.rank - a.rank || Number(a.well) - Number(b.well));

  const well = rows.filter((one) => one.well).length;
  // With nothing to explain, the column of reasons only takes room.
  /** @template T @param {T[]} cells */
  const columns = (cells) => cells.filter((_, i) => i !== 2 || well < rows.length);
  byId("health-title").textContent = `Sensors and inverters: ${well} of ${rows.length} ok`;
  byId("health").replaceChildren(table(columns(["Name", "State", "Reason", "Kind", "Last reading", "At"]), rows.map((one) => columns(one.cells))));
}
