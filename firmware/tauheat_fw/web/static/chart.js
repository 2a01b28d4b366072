// A stepped line of prices or temperatures, over bars for the share of each slot that is heated.

import { locale } from "./text.js";

const LEFT = 30, RIGHT = 336, TOP = 8, BOTTOM = 148;

function add(svg, name, attributes, text = "") {
  const element = document.createElementNS(svg.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  svg.append(element);
}

function axisTicks(values) {
  const low = Math.min(...values), high = Math.max(...values);
  const least = Math.max(high - low, 1) / 4;
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= least);
  const first = Math.ceil(low / step) - 1, last = Math.floor(high / step) + 1;
  return Array.from({ length: last - first + 1 }, (_, i) => +((first + i) * step).toFixed(2));
}

function drawHours(svg, from, to, x) {
  const every = to - from > 40 * 3600 ? 12 : to - from > 12 * 3600 ? 6 : 2;
  for (let time = Math.ceil(from / 900) * 900; time <= to; time += 900) {
    const date = new Date(time * 1000);
    if (date.getMinutes() || date.getHours() % every || x(time) > RIGHT - 14) continue;
    const label = date.getHours()
      ? `${date.getHours()}:00`
      : date.toLocaleDateString(locale, { weekday: "short" });
    add(svg, "line", { class: "grid", x1: x(time), x2: x(time), y1: TOP, y2: BOTTOM + 4 });
    add(svg, "text", { x: x(time), y: BOTTOM + 17, "text-anchor": "middle" }, label);
  }
}

// Each slot is [start in Unix seconds, length in seconds, value, duty].
export function drawChart(svg, slots) {
  svg.replaceChildren();
  if (!slots.length) return;
  const from = slots[0][0], to = slots.at(-1)[0] + slots.at(-1)[1];
  const ticks = axisTicks(slots.map((slot) => slot[2]));
  const x = (time) => LEFT + ((RIGHT - LEFT) * (time - from)) / (to - from);
  const y = (value) => BOTTOM - ((BOTTOM - TOP) * (value - ticks[0])) / (ticks.at(-1) - ticks[0]);
  for (const tick of ticks) {
    add(svg, "line", { class: "grid", x1: LEFT, x2: RIGHT, y1: y(tick), y2: y(tick) });
    add(svg, "text", { x: LEFT - 5, y: y(tick) + 4, "text-anchor": "end" }, tick.toLocaleString(locale));
  }
  drawHours(svg, from, to, x);
  let line = "", end = null;
  for (const [start, length, value, duty] of slots) {
    line += `${start === end ? "L" : "M"}${x(start)} ${y(value)}H${x(start + length)}`;
    end = start + length;
    if (!duty) continue;
    const height = duty * (BOTTOM - TOP), width = x(end) - x(start);
    add(svg, "rect", { class: "heat", x: x(start), y: BOTTOM - height, width, height });
  }
  add(svg, "path", { class: "line", d: line });
}
