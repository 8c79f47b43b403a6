// Polls the daemon, keeps the user's choices in the address, and says whether what is shown is live.
"use strict";

const choices = new URLSearchParams(location.hash.slice(1));
const localZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
/** @type {Site[]} */
let sites = [];
let sitesRead = 0;
/** @type {View | undefined} */
let shown;
let lastAnswer = 0;
let round = 0;
let timer = 0;

/** @param {string} route @param {Record<string, string>} query */
async function get(route, query = {}) {
  const abort = new AbortController();
  const patience = setTimeout(() => abort.abort(), 4000);
  try {
    const response = await fetch(`api/v1/${route}?${new URLSearchParams(query)}`, { signal: abort.signal });
    if (!response.ok) throw new Error(`${route}: ${response.status}`);
    return await response.json();
  } finally {
    clearTimeout(patience);
  }
}

/**
 * Fills a menu, and returns the user's choice if it is still on offer, or else the `usual` one.
 * @param {string} id @param {string[]} values @param {string} usual @param {string[]} labels
 */
function offer(id, values, usual = values[0], labels = values) {
  const menu = /** @type {HTMLSelectElement} */ (byId(id));
  const offered = JSON.stringify([values, labels]);
  if (menu.dataset.offered !== offered) menu.replaceChildren(...values.map((value, i) => new Option(labels[i], value)));
  menu.dataset.offered = offered;
  const value = values.find((one) => one === choices.get(id)) || usual;
  if (menu.value !== value) menu.value = value;
  return value;
}

/** @param {string} key @param {string} value */
function choose(key, value) {
  choices.set(key, value);
  history.replaceState(null, "", `#${choices}`);
  refresh();
}

/** @returns {Promise<View>} */
async function load() {
  if (Date.now() - sitesRead > 15000) {
    sites = await get("sites");
    sitesRead = Date.now();
  }
  const siteId = offer("site", sites.map((one) => one.id));
  const site = sites.filter((one) => one.id === siteId)[0];
  const targets = [...new Set(site.forecasts.flatMap((one) => one.targets))];
  const target = offer("target", targets.sort((a, b) => Number(b === "plant") - Number(a === "plant")));
  const covering = site.forecasts.filter((one) => one.targets.includes(target));
  const forecast = offer("forecast", covering.map((one) => one.id));

  const query = { site: siteId, forecast, target };
  const [[status], [scores], [message], trend, [outlook]] = await Promise.all([
    get("status", { site: siteId }), get("scores", query), get("forecasts", query), get("history", query), get("outlook", { site: siteId })]);
  return { site, options: covering.filter((one) => one.id === forecast)[0], status, scores, trend, forecast: message, outlook };
}

/**
 * The word for the badge, its tone, and what to say about it.
 * @param {View} view @param {string} zone
 */
function verdictOn({ forecast, trend, options }, zone) {
  if (!forecast) return ["Waiting", "warn", `There is no forecast yet. One comes every ${durationText(options.step_s)}.`];
  if ((trend.age_s || 0) > options.step_s + Math.max(options.step_s, 10))
    return ["Stale", "bad", `Stale: no forecast has been made since the one of ${clockText(Date.parse(forecast.issue_time), zone)}.`];
  if (forecast.status === "stale") return ["Stale", "bad", "Stale: no sensor is reporting, so this forecast is drifting to the usual weather."];
  if (forecast.status === "degraded") return ["Degraded", "warn", "This target's own sensor is out, and others stand in for it."];
  if (forecast.status === "warming_up") return ["Warming up", "warn", "The models have seen little of this target so far."];
  return ["Live", "good", ""];
}

/** @param {string} word @param {string} tone @param {string[][]} alerts Each a tone and a sentence. */
function drawState(word, tone, alerts) {
  byId("state").textContent = word;
  byId("state").className = `badge ${tone}`;
  document.title = `${word} · nowcastd`;
  document.body.classList.toggle("frozen", word === "Disconnected");
  const wanted = alerts.filter(([, text]) => text).map(([alertTone, text]) => element("p", alertTone, text));
  // A screen reader announces every change here.
  if (byId("alerts").textContent !== wanted.map((one) => one.textContent).join("")) byId("alerts").replaceChildren(...wanted);
}

/** @param {Clouds | null} clouds */
function cloudsText(clouds) {
  if (!clouds) return "";
  // The first estimates can point anywhere.
  if (clouds.speed_m_s === null || (clouds.confidence || 0) < 0.5) return "The clouds show no clear motion at present.";
  return `Clouds from ${clouds.from_deg}° at ${clouds.speed_m_s.toFixed(1)} m/s, ${percentText(clouds.confidence)} sure: ${clouds.warning_s} s of warning.`;
}

/** @param {View} view @param {string} zone */
function draw(view, zone) {
  const { site, options, status, forecast } = view;
  const target = /** @type {HTMLSelectElement} */ (byId("target")).value;
  const leads = options.horizon_s.map(String);
  const earlier = offer("earlier", ["off", ...leads], "off", ["Off", ...options.horizon_s.map((one) => `${durationText(one)} before`)]);
  const clock = Date.parse(status.clock || "");
  byId("clock").textContent = clock ? `${dateText(clock, zone)}, ${clockText(clock, zone)}` : "";
  byId("simulated").hidden = !site.simulated;

  const kind = target === "plant" ? "plant" : forecast && forecast.quantity;
  byId("title").textContent = kind === "plant" ? QUANTITY_NAMES.plant : `${kind ? QUANTITY_NAMES[kind] : "Forecast"} at ${target}`;
  byId("fan").dataset.showing = forecast ? `${forecast.target} ${forecast.seq}` : "";
  if (forecast) {
    const measured = forecast.unit !== "W" || site.sensors.some((sensor) => sensor.quantity === "pac");
    drawFan(forecast, view.trend, view.outlook, zone, leads.indexOf(earlier), measured);
  } else {
    clearFan();
  }
  byId("clouds").textContent = cloudsText(status.clouds);
  drawMap(site, status, target, (id) => choose("target", id));
  drawEnergy(view.outlook);
  drawScores(view.scores);
  drawHealth(site, status, zone);

  const [word, tone, sentence] = verdictOn(view, zone);
  const ailing = [...status.sensors, ...status.inverters, ...status.outside_forecasts].filter((part) => part.state !== "ok");
  const names = ailing.slice(0, 4).map((part) => `${part.id} (${part.state})`).join(", ");
  drawState(word, tone, [
    [tone, sentence],
    ["warn", ailing.length && word !== "Stale" ? `Not ok: ${names}${ailing.length > 4 ? ` and ${ailing.length - 4} more` : ""}. The reasons are below.` : ""],
    ["bad", status.broker_connected ? "" : "The daemon cannot reach its MQTT broker."],
    ...status.problems.map(({ message }) => ["warn", `${message[0].toUpperCase()}${message.slice(1)}.`]),
  ]);
}

function applyTheme() {
  const dark = (choices.get("theme") || (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light")) === "dark";
  document.documentElement.dataset.theme = dark ? "dark" : "light";
  byId("theme").textContent = dark ? "Light" : "Dark";
}

async function refresh() {
  const own = ++round;
  clearTimeout(timer);
  applyTheme();
  const zone = offer("zone", [...new Set([localZone, "UTC"])]);
  const view = await load().catch(() => undefined);
  if (own !== round) return;
  timer = setTimeout(refresh, 1000);
  if (view) {
    lastAnswer = Date.now();
    return draw((shown = view), zone);
  }
  sitesRead = 0; // The configuration may have changed.
  if (Date.now() - lastAnswer < 2500) return;
  const since = shown ? ` What you see is as it was at ${clockText(lastAnswer, zone)} ${zone}.` : "";
  drawState("Disconnected", "bad", [["bad", `Disconnected: the daemon does not answer.${since}`]]);
}

for (const menu of document.querySelectorAll("select")) menu.addEventListener("change", () => choose(menu.id, menu.value));
byId("theme").addEventListener("click", () => choose("theme", document.documentElement.dataset.theme === "dark" ? "light" : "dark"));
refresh();
