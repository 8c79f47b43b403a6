// The dashboard's map of a site, coloured by the clear-sky index.
"use strict";

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * From slate in shade to yellow in the sun, as in the style sheet's ramp.
 * @param {number | null} index
 */
function skyColour(index) {
  if (index === null) return colour("line");
  const share = Math.min(Math.max(index, 0), 1);
  return `rgb(${[[60, 255], [76, 208], [110, 67]].map(([dark, light]) => Math.round(dark + share * (light - dark)))})`;
}

/**
 * Metres east and north of the site's centre.
 * @param {Place} place @param {Site} site
 */
function metresFrom(place, site) {
  const east = ((place.longitude - site.longitude + 540) % 360) - 180;
  return [111195 * east * Math.cos((site.latitude * Math.PI) / 180), 111195 * (place.latitude - site.latitude)];
}

/** @param {number} pixelsPerMetre @param {number} width @param {number} height */
function scaleBar(pixelsPerMetre, width, height) {
  const decade = 10 ** Math.floor(Math.log10(width / 4 / pixelsPerMetre));
  const metres = decade * ([5, 2].find((times) => times * decade * pixelsPerMetre <= width / 4) || 1);
  const length = metres * pixelsPerMetre;
  return [svg("path", { d: `M1 ${height - 6}v4h${length}v-4`, fill: "none", stroke: colour("soft") }),
    svg("text", { x: length / 2, y: height - 8 }, metres >= 1000 ? `${metres / 1000} km` : `${metres} m`)];
}

/** @param {Site} site @param {Status} status @param {string} chosen @param {(id: string) => void} choose */
function drawMap(site, status, chosen, choose) {
  const health = new Map(status.sensors.map((sensor) => [sensor.id, sensor]));
  const places = [...site.sensors.filter((sensor) => sensor.unit === "W/m2"), ...site.points, ...site.inverters];
  const { clientWidth: width, clientHeight: height } = byId("map");
  const metres = places.map((place) => metresFrom(place, site));
  const [east, north] = [0, 1].map((axis) => {
    const values = metres.map((one) => one[axis]);
    return { middle: (Math.min(...values) + Math.max(...values)) / 2, span: Math.max(Math.max(...values) - Math.min(...values), 50) };
  });
  const zoom = Math.max(Math.min((width - 70) / east.span, (height - 56) / north.span), 1e-6);
  const size = places.length > 40 ? 4 : places.length > 10 ? 7 : 10;

  /** @type {Map<string, number>} */
  const stacked = new Map();
  const marks = places.map((place, i) => {
    // Things that stand on one spot are drawn below each other.
    const spot = String(metres[i].map(Math.round));
    const below = stacked.get(spot) || 0;
    stacked.set(spot, below + 1);
    const x = width / 2 + zoom * (metres[i][0] - east.middle);
    const y = height / 2 - 6 - zoom * (metres[i][1] - north.middle) + (below % 2 ? 1 : -1) * Math.ceil(below / 2) * (2 * size + 18);
    return { place, x, y };
  });
  const drawn = marks.map(({ place, x, y }) => {
    const sensor = health.get(place.id);
    const out = sensor !== undefined && !["ok", "suspect"].includes(sensor.state);
    const look = { class: `mark ${out ? "out" : ""} ${place.id === chosen ? "chosen" : ""}`, fill: skyColour(sensor ? sensor.clear_sky_index : null) };
    const hint = svg("title", {}, sensor ? `${place.id}: ${out ? sensor.state : `index ${sensor.clear_sky_index || "–"}`}` : place.id);
    const mark = site.inverters.includes(place)
      ? svg("rect", { ...look, x: x - size, y: y - size, width: 2 * size, height: 2 * size, rx: 2 }, hint)
      : svg("circle", { ...look, cx: x, cy: y, r: sensor ? size : size / 2 }, hint);
    mark.addEventListener("pointerdown", () => choose(place.id));
    const name = place.id.slice(0, 14);
    /**
     * Whether nothing else stands under the mark, for 1, or over it, for -1.
     * @param {number} side
     */
    const free = (side) => !marks.some((other) => other.place !== place && Math.abs(other.x - x) < 7 * name.length + 6 &&
      side * (other.y - y) > -6 && side * (other.y - y) < 2 * size + (side > 0 ? 15 : 28));
    const side = [1, -1].find(free) || Number(place.id === chosen);
    return svg("g", {}, mark, side ? svg("text", { x, y: y + 4 + side * (size + 9) }, name) : "");
  });
  byId("map").replaceChildren(...scaleBar(zoom, width, height), ...drawn);
}
