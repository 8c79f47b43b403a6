// Polls the daemon, keeps the user's choices in the address, and says whether what is shown is live.
"use strict";

const choices = new URLSearchParams(location.hash.slice(1));
const localZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
/** @type {Map<string, {read: number, answer: any}>} */
const slowAnswers = new Map();
let hasShown = false;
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
 * For what changes slowly: it asks again only after some seconds.
 * @param {number} seconds @param {string} route @param {Record<string, string>} query
 */
async function getEvery(seconds, route, query = {}) {
  const key = JSON.stringify([route, query]);
  for (const [other, { read }] of slowAnswers) if (Date.now() - read > 60000) slowAnswers.delete(other);
  const known = slowAnswers.get(key);
  if (known && Date.now() - known.read < 1000 * seconds) return known.answer;
  const answer = await get(route, query);
  slowAnswers.set(key, { read: Date.now(), answer });
  return answer;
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

/** @param {Record<string, string>} changes An empty value goes back to the usual one. */
function choose(changes) {
  for (const [key, value] of Object.entries(changes)) value ? choices.set(key, value) : choices.delete(key);
  history.replaceState(null, "", `#${choices}`);
  refresh();
}

/** @param {Site[]} sites @param {string} page @returns {Promise<View>} */
async function load(sites, page) {
  const siteId = offer("site", sites.map((one) => one.id));
  const site = sites.filter((one) => one.id === siteId)[0];
  const targets = [...new Set(site.forecasts.flatMap((one) => one.targets))];
  const target = offer("target", targets.sort((a, b) => Number(b === "plant") - Number(a === "plant")));
  const covering = site.forecasts.filter((one) => one.targets.includes(target));
  const forecast = offer("forecast", covering.map((one) => one.id));

  const ofSite = { site: siteId };
  const query = { ...ofSite, forecast, target };
  const ofDay = { ...query, ...(page === "day" && choices.has("date") && { date: choices.get("date") || "" }) };
  const [[status], [summary], [scores], [message], trend, [outlook], light, day] = await Promise.all([
    get("status", ofSite), get("fleet", ofSite), get("scores", query), get("forecasts", query), get("history", query),
    getEvery(3, "outlook", ofSite), get("light", ofSite), getEvery(page === "day" ? 3 : 20, "day", ofDay)]);
  const [events, days, rows] = await Promise.all([
    getEvery(3, "events", page === "day" ? { ...ofSite, from: day.start, to: day.end } : { ...ofSite, limit: "300" }),
    page === "day" ? getEvery(20, "days", { ...query, date: day.date }) : [],
    message ? [] : get("forecasts", { ...query, format: "rows" })]);
  const options = covering.filter((one) => one.id === forecast)[0];
  const unit = target === "plant" || site.inverters.some((one) => one.id === target) ? "W" : "W/m2";
  const standIn = standInForecast(rows, options, target, unit);
  return { site, target, unit, options, status, summary, scores, trend, forecast: message, standIn, outlook, light, day, days, events };
}

/**
 * The word for the badge, its tone, and what to say about it.
 * @param {View} view @param {string} zone
 */
function verdictOn({ forecast, trend, options }, zone) {
  if (!forecast) return ["Waiting", "info", `There is no forecast from measurements yet. One comes every ${durationText(options.step_s)}.`];
  if ((trend.age_s || 0) > options.step_s + Math.max(options.step_s, 10))
    return ["Stale", "bad", `Stale: no forecast has been made since the one of ${clockText(Date.parse(forecast.issue_time), zone)}.`];
  if (forecast.status === "stale") return ["Stale", "bad", "Stale: no sensor is reporting, so this forecast is drifting to the usual weather."];
  if (forecast.status === "degraded") return ["Degraded", "warn", "A sensor or meter of this target is out or in doubt, so its forecast is less sure."];
  if (forecast.status === "warming_up") return ["Warming up", "info", "The models have seen little of this target so far."];
  return ["Live", "good", ""];
}

/** @param {string} word @param {string} tone @param {string[][]} alerts Each a tone and a sentence. */
function drawState(word, tone, alerts) {
  byId("state").textContent = word;
  byId("state").className = `badge ${tone}`;
  document.title = `${word} · nowcastd`;
  document.body.classList.toggle("frozen", word === "Disconnected");
  const wanted = alerts.filter(([, text]) => text).map(([alertTone, text]) => element("p", alertTone, text));
  byId("alerts").classList.toggle("mild", !wanted.some((one) => one.className === "bad"));
  // A screen reader announces every change here.
  if (byId("alerts").textContent !== wanted.map((one) => one.textContent).join("")) byId("alerts").replaceChildren(...wanted);
}

/** @param {View} view @param {string} zone @param {number} earlier */
function drawNow(view, zone, earlier) {
  const { site, target, forecast } = view;
  byId("fan").dataset.showing = forecast ? `${forecast.target} ${forecast.seq}` : "";
  const shown = forecast || view.standIn;
  const measured = view.unit !== "W" || site.sensors.some((sensor) => sensor.quantity === "pac");
  shown ? drawFan(shown, view, zone, earlier, measured) : drawDayForFan(view, zone);
  byId("fan-note").textContent = forecast ? "" : `Waiting for the first tick.${shown ? " This is the usual weather." : ""}`;
  drawMap(view, target, (id) => choose({ target: id }));
  drawEnergy(view.outlook);
  drawScores(view.scores);
  byId("recent").replaceChildren(eventsTable(view.events, zone, Date.parse(view.summary.clock)));
  drawHealth(site, view.status, zone);
}

/** @param {View} view @param {string} page */
function drawSite(view, page) {
  const { site, target, options, status, summary } = view;
  const siteZone = offsetZone(page === "day" ? view.day.utc_offset_s : summary.utc_offset_s);
  const picked = offer("zone", [...new Set(["site", localZone, "UTC"])], "site", [...new Set(["Site time", localZone, "UTC"])]);
  const zone = picked === "site" ? siteZone : picked;
  const leads = page === "day" && view.day.horizon_s.length ? view.day.horizon_s : options.horizon_s;
  const labels = leads.map((one) => `${durationText(one)} before`);
  const earlier = page === "day"
    ? offer("earlier", ["off", ...leads.map(String), "day"], view.day.day_ahead ? "day" : String(leads[leads.length - 1]), ["Off", ...labels, "The day before"])
    : offer("earlier", ["off", ...leads.map(String)], "off", ["Off", ...labels]);
  const clock = Date.parse(summary.clock);
  byId("clock").textContent = `${dateText(clock, zone)}, ${clockText(clock, zone)}`;
  byId("simulated").hidden = !site.simulated;
  const quantity = view.unit === "W" ? "pac" : site.sensors.find((sensor) => sensor.id === target)?.quantity || "ghi";
  byId("title").textContent = target === "plant" ? QUANTITY_NAMES.plant : `${QUANTITY_NAMES[quantity]} at ${target}`;

  const [word, tone, sentence] = verdictOn(view, zone);
  drawState(word, tone, [["bad", status.broker_connected ? "" : "The daemon cannot reach its MQTT broker."], [tone, sentence]]);
  drawOpenEvents(summary.events.filter((event) => event.condition !== "broker_down"), zone, clock);
  page === "day" ? drawDay(view, zone, earlier, choose) : drawNow(view, zone, leads.map(String).indexOf(earlier));
}

/** @param {string} page @param {number} siteCount */
function showPage(page, siteCount) {
  for (const part of document.querySelectorAll("[data-on]")) part.toggleAttribute("hidden", !part.getAttribute("data-on")?.includes(page));
  for (const tab of document.querySelectorAll("nav button")) tab.setAttribute("aria-current", String(tab.id === `to-${page}`));
  byId("to-fleet").hidden = siteCount < 2;
  byId("site").classList.toggle("lone", siteCount < 2);
}

/** Fetches what the chosen page needs, and returns what draws it. */
async function prepare() {
  /** @type {Site[]} */
  const sites = await getEvery(15, "sites");
  const usual = sites.length > 1 && !choices.has("site") ? "fleet" : "now";
  const page = ["fleet", "now", "day"].find((one) => one === choices.get("page")) || usual;
  const content = page === "fleet" ? await get("fleet") : await load(sites, page);
  return () => {
    showPage(page, sites.length);
    if (page !== "fleet") return drawSite(content, page);
    drawState("Connected", "good", []);
    drawFleet(content, (site) => choose({ site, page: "now" }));
  };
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
  const draw = await prepare().catch(() => undefined);
  if (own !== round) return;
  timer = setTimeout(refresh, 1000);
  if (draw) {
    [lastAnswer, hasShown] = [Date.now(), true];
    return draw();
  }
  slowAnswers.clear(); // The configuration may have changed.
  if (Date.now() - lastAnswer < 2500) return;
  const since = hasShown ? ` What you see is as it was at ${clockText(lastAnswer, localZone)} ${localZone}.` : "";
  drawState("Disconnected", "bad", [["bad", `Disconnected: the daemon does not answer.${since}`]]);
}

if (!isDate(choices.get("date") || "")) choices.delete("date");
const dateInput = /** @type {HTMLInputElement} */ (byId("date"));
dateInput.addEventListener("change", () => isDate(dateInput.value) && choose({ date: dateInput.value }));
byId("day-before").addEventListener("click", () => choose({ date: shiftedDate(dateInput.value, -1) }));
byId("day-after").addEventListener("click", () => choose({ date: shiftedDate(dateInput.value, 1) }));
for (const page of ["fleet", "now", "day"]) byId(`to-${page}`).addEventListener("click", () => choose({ page, date: "" }));
for (const menu of document.querySelectorAll("select")) menu.addEventListener("change", () => choose({ [menu.id]: menu.value }));
byId("theme").addEventListener("click", () => choose({ theme: document.documentElement.dataset.theme === "dark" ? "light" : "dark" }));
refresh();
