// The dashboard's map of a site: the light over it, the clouds' motion, and each part's state.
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
 * @param {number} index
 */
function skyChannels(index) {
  const share = Math.min(Math.max(index, 0), 1);
  return [[60, 255], [76, 208], [110, 67]].map(([dark, light]) => Math.round(dark + share * (light - dark)));
}

/** @param {number | null} index */
function skyColour(index) {
  return index === null ? colour("line") : `rgb(${skyChannels(index)})`;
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

/**
 * Where each place is drawn. Those that stand on one spot, as inverters with no position do, form a grid around it.
 * @param {Site} site @param {Place[]} places @param {number} width @param {number} height
 */
function layOut(site, places, width, height) {
  const metres = places.map((place) => metresFrom(place, site));
  const [east, north] = [0, 1].map((axis) => {
    const values = metres.map((one) => one[axis]);
    return { middle: (Math.min(...values) + Math.max(...values)) / 2, span: Math.max(Math.max(...values) - Math.min(...values), 50) };
  });
  const zoom = Math.max(Math.min((width - 70) / east.span, (height - 70) / north.span), 1e-6);
  const pitch = Math.min(Math.sqrt(((width - 40) * Math.max(height - 70, 60)) / places.length), 64);
  const spots = metres.map((one) => String(one.map(Math.round)));
  /** @type {Map<string, number[]>} */
  const sharing = new Map();
  spots.forEach((spot, i) => sharing.set(spot, [...(sharing.get(spot) || []), i]));
  const marks = places.map((place, i) => {
    const group = sharing.get(spots[i]) || [];
    const columns = Math.min(Math.ceil(Math.sqrt((group.length * width) / height)), group.length);
    const [column, row] = [group.indexOf(i) % columns, Math.floor(group.indexOf(i) / columns)];
    return {
      place,
      x: width / 2 + zoom * (metres[i][0] - east.middle) + pitch * (column - (columns - 1) / 2),
      y: height / 2 - zoom * (metres[i][1] - north.middle) + pitch * (row - (Math.ceil(group.length / columns) - 1) / 2),
    };
  });
  const gaps = marks.map((a) => Math.min(...marks.map((b) => (a === b ? 99 : Math.max(Math.abs(a.x - b.x), Math.abs(a.y - b.y))))));
  const usualGap = gaps.sort((a, b) => a - b)[gaps.length >> 1];
  return { marks, zoom, size: Math.min(Math.max(0.36 * usualGap, 2), 10), isToScale: sharing.size > 1, spots: sharing.size };
}

/**
 * Paints the light between the places that measure it, each weighted by its nearness. It fades where none is near.
 * @param {{x: number, y: number, light: number}[]} probes @param {number} width @param {number} height
 */
function paintField(probes, width, height) {
  const cell = 6;
  const canvas = /** @type {HTMLCanvasElement} */ (byId("field"));
  [canvas.width, canvas.height] = [width, height].map((pixels) => Math.max(Math.ceil(pixels / cell), 1));
  const image = new ImageData(canvas.width, canvas.height);
  const reach = 0.6 * Math.sqrt((width * height) / Math.max(probes.length, 1));
  for (let i = 0; probes.length && i < canvas.width * canvas.height; ++i) {
    const [x, y] = [cell * ((i % canvas.width) + 0.5), cell * (Math.floor(i / canvas.width) + 0.5)];
    let [weights, sum, nearest] = [0, 0, Infinity];
    for (const probe of probes) {
      const squared = (probe.x - x) ** 2 + (probe.y - y) ** 2 + cell ** 2;
      weights += 1 / (squared * squared);
      sum += probe.light / (squared * squared);
      nearest = Math.min(nearest, squared);
    }
    image.data.set([...skyChannels(sum / weights), 170 * Math.exp(-((nearest / reach ** 2) ** 2))], 4 * i);
  }
  /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")).putImageData(image, 0, 0);
}

/** @param {Clouds | null} clouds */
function hasMotion(clouds) {
  // The first estimates can point anywhere.
  return clouds !== null && clouds.speed_m_s !== null && (clouds.confidence || 0) >= 0.5;
}

/** @param {Clouds | null} clouds */
function cloudsText(clouds) {
  if (!clouds) return "";
  if (!hasMotion(clouds)) return "The clouds show no clear motion at present.";
  return `Clouds from ${clouds.from_deg}° at ${clouds.speed_m_s} m/s, ${percentText(clouds.confidence)} sure: ${clouds.warning_s} s of warning.`;
}

/** @param {Clouds} clouds */
function windArrow(clouds) {
  const arrow = svg("path", { class: "wind", d: "M0 -15V15M-7 6L0 15L7 6", transform: `translate(20 18) rotate(${clouds.from_deg})` });
  return [arrow, svg("text", { x: 66, y: 22 }, `${clouds.speed_m_s} m/s`)];
}

/** @param {View} view @param {string} chosen @param {(id: string) => void} choose */
function drawMap({ site, status, light }, chosen, choose) {
  const states = new Map([...status.sensors, ...status.inverters].map((part) => [part.id, part.state]));
  const places = [...site.sensors.filter((sensor) => sensor.unit === "W/m2"), ...site.points, ...site.inverters];
  byId("map").parentElement?.classList.toggle("few", places.length <= 2);
  const { clientWidth: width, clientHeight: height } = byId("map");
  const { marks, zoom, size, isToScale, spots } = layOut(site, places, width, height);
  const inverters = new Map(site.inverters.map((inverter) => [inverter.id, inverter]));
  /**
   * An inverter that is well takes its meter's state.
   * @param {string} id
   */
  const stateOf = (id) => [id, inverters.get(id)?.meter || ""].map((one) => states.get(one)).find((state) => state && state !== "ok") || "ok";

  const probes = marks.filter(({ place }) => stateOf(place.id) === "ok" && typeof light[place.id] === "number" && !site.points.includes(place));
  paintField(spots > 2 ? probes.map(({ place, x, y }) => ({ x, y, light: light[place.id] || 0 })) : [], width, height);

  const ranked = marks.map((mark) => ({ ...mark, state: stateOf(mark.place.id), look: SEVERITIES[severityOf(stateOf(mark.place.id))] }));
  const drawn = ranked.sort((a, b) => a.look.rank - b.look.rank).map(({ place, x, y, state, look }) => {
    const half = look.rank > 0 ? Math.max(size, 7) : size;
    const style = { class: `mark ${place.id === chosen ? "chosen" : ""}`, fill: look.rank > 0 ? colour(look.tone) : skyColour(light[place.id] ?? null) };
    const hint = svg("title", {}, `${place.id}: ${state}, ${percentText(light[place.id] ?? null)} of clear sky`);
    const mark = inverters.has(place.id)
      ? svg("rect", { ...style, x: x - half, y: y - half, width: 2 * half, height: 2 * half, rx: 2 }, hint)
      : svg("circle", { ...style, cx: x, cy: y, r: states.has(place.id) ? half + 1 : half / 2 }, hint);
    mark.addEventListener("pointerdown", () => choose(place.id));
    const name = place.id.slice(0, 14);
    /**
     * Whether nothing else stands under the mark, for 1, or over it, for -1.
     * @param {number} side
     */
    const free = (side) => !marks.some((other) => other.place !== place && Math.abs(other.x - x) < 7 * name.length + 6 &&
      side * (other.y - y) > -6 && side * (other.y - y) < 2 * size + (side > 0 ? 15 : 28));
    const side = [1, -1].find(free) || Number(place.id === chosen);
    return svg("g", {}, mark, look.rank > 0 ? svg("text", { class: "sign", x, y: y + 4 }, look.sign) : "",
      side ? svg("text", { x, y: y + 4 + side * (half + 9) }, name) : "");
  });
  const wind = status.clouds && hasMotion(status.clouds) ? windArrow(status.clouds) : [];
  byId("map").replaceChildren(...(isToScale ? scaleBar(zoom, width, height) : []), ...wind, ...drawn);
  byId("clouds").textContent = cloudsText(status.clouds);
}
