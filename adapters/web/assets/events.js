// What is wrong, and what has been. A severity always has a sign and a word, besides its colour.
"use strict";

/** @type {Record<string, {rank: number, tone: string, sign: string}>} */
const SEVERITIES = {
  ok: { rank: 0, tone: "good", sign: "✓" },
  notice: { rank: 1, tone: "info", sign: "i" },
  warning: { rank: 2, tone: "warn", sign: "!" },
  alarm: { rank: 3, tone: "bad", sign: "✕" },
};

/**
 * Of a sensor's, an inverter's or an outside forecast's state, as the daemon ranks events.
 * @param {string} state
 */
function severityOf(state) {
  if (state === "ok") return "ok";
  if (["curtailed", "maintenance", "waiting", "late"].includes(state)) return "notice";
  return ["tripped", "faulty", "silent"].includes(state) ? "alarm" : "warning";
}

/** @param {string} severity @param {string} text */
function stateLabel(severity, text) {
  return element("span", `state ${SEVERITIES[severity].tone}`, element("i", "", SEVERITIES[severity].sign), text);
}

/**
 * Such as `inv1 and inv2: tripped`.
 * @param {Change[]} events They share a condition.
 */
function eventTitle(events) {
  const condition = events[0].condition.replace(/_/g, " ");
  if (["daemon", "ramp"].includes(events[0].kind)) return sentenceOf(condition).slice(0, -1);
  const names = events.slice(0, 3).map((event) => event.id).join(", ");
  return `${names}${events.length > 3 ? ` and ${events.length - 3} more` : ""}: ${condition}`;
}

/**
 * Those of one kind and condition go together, so that a plant that trips takes one line.
 * @param {Change[]} events @param {(event: Change) => string} also What else they must share.
 */
function grouped(events, also = () => "") {
  /** @type {Map<string, Change[]>} */
  const groups = new Map();
  for (const event of events) {
    const key = event.kind + event.condition + also(event);
    groups.set(key, [...(groups.get(key) || []), event]);
  }
  return [...groups.values()];
}

/**
 * With the date, unless it is that of `now`.
 * @param {string} time @param {string} zone @param {number} now
 */
function momentText(time, zone, now) {
  const [date, clock] = [dateText(Date.parse(time), zone), clockText(Date.parse(time), zone, false)];
  return date === dateText(now, zone) ? clock : `${date.slice(0, -5)}, ${clock}`;
}

/** @param {Change[]} events Worst first. @param {string} zone @param {number} now */
function drawOpenEvents(events, zone, now) {
  byId("wrong").replaceChildren(...grouped(events).map((group) => {
    const { severity, cause } = group[0];
    const since = momentText(group.map((event) => event.start).sort()[0], zone, now);
    return element("p", SEVERITIES[severity].tone, stateLabel(severity, eventTitle(group)), element("span", "", `Since ${since}. ${sentenceOf(cause || "")}`));
  }));
}

/** @param {Change[]} changes @param {string} zone @param {number} now */
function eventsTable(changes, zone, now) {
  const events = [...new Map(changes.map((one) => [JSON.stringify([one.kind, one.id, one.condition, one.start]), one])).values()];
  if (!events.length) return element("p", "note", "None.");
  return table(["Event", "From", "Until"], grouped(events, (event) => event.start.slice(0, 16) + event.end?.slice(0, 16)).map((group) => {
    const [event] = group;
    const title = element("td", "brief", stateLabel(event.severity, eventTitle(group)));
    title.title = sentenceOf(event.cause || "");
    return [title, momentText(event.start, zone, now), event.end ? momentText(event.end, zone, Date.parse(event.start)) : "ongoing"];
  }));
}
