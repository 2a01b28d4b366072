// The guided check of the installation. It runs on the controller; this shows it, and answers.

import { byId, change, controller, make, onSubmit, say } from "./api.js";
import { number, t } from "./text.js";

const STEPS = {
  idle: t("This checks relay, sensors and the heater's own thermostat. It takes some hours, and you need a thermometer."),
  click: t("The relay clicks on and off three times. Did you hear it?"),
  rise: t("Heating until the sensors rise. This can take hours; draw no hot water."),
  settle: t("The element is off while the sensors settle. Draw no hot water."),
  tap: t("Run the nearest tap fully hot, over a thermometer, and enter its highest reading."),
  order: t("Run a hot tap until a sensor cools. This may take a third of the tank."),
  cutoff: t("Heating until the heater's own thermostat opens, or to 65 °C. Such water scalds."),
  done: t("The last check found:"),
  cancelled: t("The last check did not finish."),
};
const PARTS = {
  relay: t("Relay"), rise: t("Heating"), order: t("Order of the sensors"),
  tap: t("Comparison at the tap"), cutoff: t("The heater's own thermostat"), settings: t("Settings"),
};
const findings = (state) => ({
  ok: t("in order"),
  skipped: t("not checked"),
  unknown: t("could not be told"),
  silent: t("no click was heard. Check its pin and its supply"),
  blocked: t("it was kept off for safety. See the faults above"),
  stuck: t("the water went on warming while it was off. Switch the heater off at the mains"),
  none: t("no sensor rose. Check the element, its supply, the heater's dial and the sensors"),
  sensor_1: t("the lower sensor did not follow. Is it on the tank, above the element?"),
  sensor_2: t("the upper sensor did not follow. Is it on the tank?"),
  too_hot: t("the tank was too hot to show a rise. Draw hot water, and check again"),
  swapped: t("they were swapped, which is now corrected"),
  corrected: t("the sensors read low, which is now corrected"),
  tap_colder: t("the tap is much colder than the sensors, as behind a mixing valve. Nothing was changed"),
  loose: t("a sensor is too loose. Fit it closer to the tank, under the insulation"),
  disturbed: t("the tank was not evenly warm, so nothing was compared"),
  low: t("it opens at {0} °C. Turn it up to 70 °C, so that disinfection works", number(state.cutoff_c ?? 0)),
  unsaved: t("the corrections could not be stored. Check again"),
});
const isOver = (state) => ["idle", "done", "cancelled"].includes(state.step);
let shown = { step: "idle" };

function show(state) {
  shown = state;
  say("check-step", STEPS[state.step]);
  const lines = Object.entries(PARTS).filter(([part]) => state.results[part])
    .map(([part, name]) => `${name}: ${findings(state)[state.results[part]] ?? state.results[part]}`);
  byId("check-results").replaceChildren(...lines.map((line) => make("li", line)));
  byId("check-start").hidden = !isOver(state);
  byId("check-running").hidden = isOver(state);
  byId("check-heard").hidden = state.asks !== "yes_no";
  byId("check-tap").hidden = state.asks !== "temperature";
}

async function act(action, value, form) {
  const state = await change("check", { action, value }, { done: "", form });
  if (state) show(state);
  return state;
}

for (const button of byId("check").querySelectorAll("[data-action]")) {
  button.onclick = () => act(button.dataset.action, button.value ? button.value === "yes" : undefined);
}
onSubmit("check-tap", ({ tap_c }, form) => act("answer", +tap_c, form));
document.addEventListener("status", () => {
  if (controller.status.check) show(controller.status.check);
  else if (!isOver(shown)) { // it has ended, and its result is in flash
    shown = { step: "done" };
    act("state");
  }
});

export async function open(part) {
  if (controller.status.check) show(controller.status.check);
  else part.open = !!await act("state");
}
