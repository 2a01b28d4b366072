// Shows the controller's state. Whatever comes from the device is set as text, never as markup.

import { byId, make, say } from "./api.js";
import { drawChart } from "./chart.js";
import { figure, fromDevice, money, number, t, when } from "./text.js";

export const SHOWER_L = 50;
const DATED = { day: "numeric", month: "short" };
const REASONS = {
  comfort: t("Heating now, as hot water is running short."),
  frost: t("Heating against frost."),
  disinfection: t("Heating for the weekly disinfection."),
};

function doing(status) {
  if (status.relay && REASONS[status.reason]) return REASONS[status.reason];
  if (status.mode === "prices" && status.active_mode === "thermostat") {
    return status.time == null
      ? t("Working as a thermostat until it has the time.")
      : t("Working as a thermostat until it has prices.");
  }
  if (status.peak?.holding) return t("Waiting, to keep the home under its peak limit.");
  return {
    prices: t("Heating when it is cheapest."),
    thermostat: t("Working as a thermostat."),
    boost: t("Boost: heating the whole tank once."),
    away: status.until_s ? t("Away. Hot again by {0}.", when(status.until_s, DATED)) : t("Away."),
    off: t("Off, except against frost."),
  }[status.active_mode];
}

function showWater(status) {
  const litres = status.hot_water_l, showers = Math.floor(litres / SHOWER_L);
  say("litres", figure(litres, 0, "l"));
  const worth = [t("at 40 °C, less than a shower"), t("at 40 °C, about one shower")][showers];
  say("showers", litres == null ? "" : worth ?? t("at 40 °C, about {0} showers", showers));
  byId("level").value = litres / status.full_l;
  const values = [...status.sensors_c, status.estimate_c].map((value) => figure(value, 1, "°C"));
  say("temperatures", values.length > 2
    ? t("Lower {0}, upper {1}, mean {2}", ...values)
    : t("Sensor {0}, mean {1}", ...values));
}

function showWish(wish) {
  const problem = wish && {
    tank_too_small: t("That is more than the tank holds: about {0} l at most.", wish.possible_l),
    too_late: t("There is too little time: about {0} l will be ready.", wish.possible_l),
    mode: t("The present mode cannot promise that."),
  }[wish.problem];
  say("wish", wish ? t("{0} l are wanted by {1}.", number(wish.litres), when(wish.time)) : "");
  say("wish-problem", problem ?? "");
  byId("cancel-wish").hidden = !wish?.once;
}

function showHome({ meter, supply_cut_hours: cuts }) {
  const grid = meter?.grid_w, power = figure(Math.abs(grid) / 1000, 1, "kW");
  const flow = grid < 0 ? t("The home exports {0}.", power) : t("The home takes {0} from the grid.", power);
  const notes = [grid != null && flow, cuts?.length && t("The element has no power at {0}.", cuts.join(", "))];
  say("home", notes.filter(Boolean).join(" "));
}

function showControls(status) {
  say("boost", status.mode === "boost" ? t("Stop boost") : t("Boost"));
  say("away", status.mode === "away" ? t("Back home") : t("Away…"));
  const passing = { boost: t("Boost"), away: t("Away") }[status.mode];
  say("passing", passing ?? "");
  for (const button of document.querySelectorAll("[data-mode]")) {
    button.setAttribute("aria-pressed", button.dataset.mode === (passing ? status.usual_mode : status.mode));
  }
  for (const input of byId("limits").querySelectorAll("input")) {
    input.defaultValue = status[input.name]; // leaves alone what is being typed
  }
  byId("recovery").hidden = !status.recovery;
  if (status.recovery) byId("access").open = true;
}

export function showStatus(status) {
  document.title = status.name;
  say("name", status.name);
  say("relay", status.relay ? t("Heating") : t("Not heating"));
  byId("relay").classList.toggle("on", status.relay);
  say("doing", doing(status));
  say("price", figure(status.price_ct_kwh, 1, "ct/kWh"));
  say("energy", figure(status.energy_today_kwh, 1, "kWh"));
  say("cost", money(status.cost_today_ct));
  say("about", `Tauheat ${status.id}, ${status.time == null ? t("clock not set") : when(status.time)}`);
  byId("faults").hidden = !status.faults.length;
  byId("fault-list").replaceChildren(...status.faults.map(({ text }) => make("li", fromDevice(text))));
  showWater(status);
  showWish(status.hot_by);
  showHome(status);
  showControls(status);
}

// Slots without a duty are prices alone: boost, thermostat and off plan nothing.
export function showPlan(slots, status) {
  drawChart(byId("chart"), slots);
  for (const id of ["chart", "legend"]) byId(id).toggleAttribute("hidden", !slots.length);
  const next = slots.find((slot) => slot[3] > 0);
  if (!slots.length) say("next", t("There are no prices. Set a tariff or a price source below."));
  else if (status.mode === "boost") say("next", t("The plan goes on when the boost ends."));
  else if (!next) say("next", t("No heating is planned."));
  else if (next === slots[0]) say("next", t("Heating is planned at the present price."));
  else say("next", t("Next heating from {0}, at {1}.", when(next[0]), figure(next[2], 1, "ct/kWh")));
}
