// The dashboard's tables: scores, weights and health.
"use strict";

/**
 * A figure with a bar.
 * @param {number | null} share @param {number} [ideal]
 */
function meterCell(share, ideal) {
  const [fill, mark] = [element("i", ""), element("u", "")];
  fill.style.width = `${100 * Math.min(Math.max(share || 0, 0), 1)}%`;
  mark.style.left = `${100 * (ideal || 0)}%`;
  return element("td", "", percentText(share), element("span", "meter", fill, ideal ? mark : ""));
}

/** @param {Scores} scores */
function drawScores(scores) {
  const [target] = scores.targets;
  const rows = scores.horizon_s.map((seconds, h) =>
    [durationText(seconds), meterCell(target.skill[h]), meterCell(target.coverage[h], 0.8), target.n[h].toLocaleString("en-GB")]);
  byId("scores").replaceChildren(target.n.some((count) => count > 0)
    ? table(["Ahead", "Skill", "Coverage", "Scored"], rows)
    : element("p", "note", "Nothing is scored yet. That takes measurements of this target in daylight."));

  const weights = Object.entries(target.weights).map(([model, shares]) =>
    [model, ...shares.map((share) => shadedCell(String(Math.round(100 * share) || 0), share))]);
  byId("weights").replaceChildren(weights.length
    ? table(["Model", ...scores.horizon_s.map(durationText)], weights)
    : element("p", "note", "A point is interpolated from the sensors' forecasts."));
}

/** @param {Outlook | undefined} outlook */
function drawEnergy(outlook) {
  byId("energy-card").hidden = !outlook;
  if (!outlook) return;
  const scale = scaleFor(outlook.energy_unit, Math.max(outlook.energy.today.p90, outlook.energy.tomorrow.p90));
  byId("energy-title").textContent = outlook.target === "plant" ? "The plant's energy" : `Irradiation at ${outlook.target}`;
  byId("energy").replaceChildren(...Object.entries(outlook.energy).map(([period, { p10, p50, p90 }]) =>
    tile(PERIOD_NAMES[period], scale.text(p50), scale.unit, period === "so_far" ? "" : `P10\u00a0${scale.text(p10)}\u2003P90\u00a0${scale.text(p90)}`)));
}

/**
 * What needs looking at comes first.
 * @param {Site} site @param {Status} status @param {string} zone
 */
function drawHealth(site, status, zone) {
  const options = new Map(site.sensors.map((sensor) => [sensor.id, sensor]));
  /** @param {Health} part @param {string} kind @param {string} reading @param {string} time */
  const row = (part, kind, reading, time) => {
    const tone = part.state === "ok" ? "good" : ["faulty", "silent", "tripped"].includes(part.state) ? "bad" : "warn";
    const reason = part.reason ? part.reason[0].toUpperCase() + part.reason.slice(1) : "";
    const cells = [part.id, element("td", `text ${tone}`, `● ${part.state}`), element("td", "prose", reason), element("td", "text", kind), reading, time];
    return { well: part.state === "ok" && !part.reason, cells };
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
  ].sort((a, b) => Number(a.well) - Number(b.well));

  const well = rows.filter((one) => one.well).length;
  // With nothing to explain, the column of reasons only takes room.
  /** @template T @param {T[]} cells */
  const columns = (cells) => cells.filter((_, i) => i !== 2 || well < rows.length);
  byId("health-title").textContent = `Sensors and inverters: ${well} of ${rows.length} ok`;
  byId("health").replaceChildren(table(columns(["Name", "State", "Reason", "Kind", "Last reading", "At"]), rows.map((one) => columns(one.cells))));
}
