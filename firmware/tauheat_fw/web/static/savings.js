// The last two days as a chart, and each day's and month's totals beside a thermostat's.

import { byId, make, say } from "./api.js";
import { drawChart } from "./chart.js";
import { figure, locale, money, number, t } from "./text.js";

const QUARTER_S = 900;
// Heat that the tank still holds makes the first days' comparison meaningless.
const MIN_DAYS = 3;

function cell(main, below) {
  const td = make("td", main);
  td.append(make("small", below));
  return td;
}

function row(totals, format) {
  const tr = make("tr"), date = new Date(`${totals.date}-01`.slice(0, 10));
  const share = totals.energy_kwh ? (100 * totals.solar_kwh) / totals.energy_kwh : null;
  tr.append(
    make("td", date.toLocaleDateString(locale, { ...format, timeZone: "UTC" })),
    cell(money(totals.cost_ct), figure(totals.energy_kwh, 1, "kWh")),
    make("td", figure(share, 0, "%"), { className: "solar" }),
    cell(money(totals.thermostat_ct), figure(totals.thermostat_kwh, 1, "kWh")),
  );
  return tr;
}

function verdict(days) {
  const whole = days.slice(0, -1), sum = (name) => whole.reduce((total, day) => total + day[name], 0);
  const rival = sum("thermostat_ct"), saved = rival - sum("cost_ct");
  if (whole.length < MIN_DAYS) return t("Savings show after three days.");
  if (rival <= 0) return "";
  const values = [whole.length, money(Math.abs(saved)), number((100 * Math.abs(saved)) / rival)];
  return saved >= 0
    ? t("In the last {0} days you paid about {1} ({2}%) less than with a thermostat.", ...values)
    : t("In the last {0} days you paid about {1} ({2}%) more than with a thermostat.", ...values);
}

export function showHistory({ start_s, quarters, days, months }, status) {
  const slots = quarters.map(([mean, duty], at) => [start_s + at * QUARTER_S, QUARTER_S, mean, duty]);
  const known = slots.filter((slot) => slot[2] != null);
  byId("history").hidden = !known.length;
  drawChart(byId("past"), known);
  say("saved", verdict(days));
  byId("history").classList.toggle("no-solar", !status.meter && !months.some((one) => one.solar_kwh));
  const daily = { weekday: "short", day: "numeric", month: "short" };
  byId("days").replaceChildren(...days.map((day) => row(day, daily)).reverse());
  byId("months").replaceChildren(...months.map((one) => row(one, { month: "short", year: "numeric" })).reverse());
}
