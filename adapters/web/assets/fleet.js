// One line for each site, worst first.
"use strict";

/** @param {SiteSummary} site @param {(id: string) => void} open */
function fleetRow(site, open) {
  const link = element("button", "link", site.site);
  link.addEventListener("click", () => open(site.site));
  const wrong = [...(site.no_input ? ["No input in daylight"] : []), ...grouped(site.events).map(eventTitle)];
  const power = scaleFor(site.unit, site.clear_sky || 0);
  const energy = scaleFor(site.unit.replace("W", "Wh"), Math.max(site.energy?.today || 0, site.energy?.tomorrow || 0));
  /** @param {ReturnType<typeof scaleFor>} scale @param {number | null} value */
  const figure = (scale, value = null) => (value === null ? "–" : `${scale.text(value)} ${scale.unit}`);
  return [link, element("td", "text", stateLabel(site.severity, site.severity)), element("td", "prose", wrong.slice(0, 3).join("; ")),
    figure(power, site.observed), figure(energy, site.energy?.so_far), figure(energy, site.energy?.today), figure(energy, site.energy?.tomorrow),
    clockText(Date.parse(site.clock), offsetZone(site.utc_offset_s), false)];
}

/** @param {SiteSummary[]} sites @param {(id: string) => void} open */
function drawFleet(sites, open) {
  byId("fleet-title").textContent = `${sites.filter((site) => site.severity === "ok").length} of ${sites.length} sites ok`;
  const made = table(["Site", "State", "What is wrong", "Now", "So far", "Today", "Tomorrow", "Local time"], sites.map((site) => fleetRow(site, open)));
  // Replacing a link takes the focus from it, and a click that has begun.
  if (byId("fleet").textContent !== made.textContent && !byId("fleet").matches(":active")) byId("fleet").replaceChildren(made);
}
