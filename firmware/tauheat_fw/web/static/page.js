// Keeps the page up to date, and wires its main controls. Other parts load when they are opened,
// one request at a time, as the controller has little memory.

import { ask, byId, change, controller, logIn, onSubmit, read } from "./api.js";
import { t } from "./text.js";
import { showPlan, showStatus } from "./view.js";

const REFRESH_MS = 10000, HISTORY_MS = 120000;
let historyAt = -Infinity;

controller.refresh = async () => {
  try {
    const status = controller.status = await read("status");
    showStatus(status);
    if (status.check) byId("check").open = true;
    document.dispatchEvent(new Event("status"));
    const plan = ["prices", "away"].includes(status.active_mode) ? await read("plan") : [];
    showPlan(plan.length ? plan : await read("prices"), status);
    if (Date.now() - historyAt > HISTORY_MS) {
      (await import("./savings.js")).showHistory(await read("history"), status);
      historyAt = Date.now();
    }
    byId("offline").hidden = true;
  } catch {
    byId("offline").hidden = false;
  }
};

for (const part of document.querySelectorAll("details[data-module]")) {
  part.ontoggle = async () => {
    if (part.open) return (await import(`./${part.dataset.module}.js`)).open(part);
    // A form shows once it holds the device's values, so that nothing typed is overwritten.
    for (const form of part.querySelectorAll("form")) form.hidden = true;
  };
}

const setMode = (mode, until_s) => change("mode", { mode, until_s });
const toggle = (mode) => (controller.status.mode === mode ? controller.status.usual_mode : mode);
const seconds = (localTime) => Math.round(new Date(localTime) / 1000);

byId("boost").onclick = () => setMode(toggle("boost"));
byId("away").onclick = async () => {
  if (controller.status.mode === "away") return setMode(toggle("away"));
  const until = await ask("away-dialog");
  return until && setMode("away", seconds(until));
};
for (const button of document.querySelectorAll("[data-mode]")) {
  button.onclick = () => setMode(button.dataset.mode);
}
byId("clear").onclick = () => change("clear-faults", {});
onSubmit("limits", async ({ t_min_c, t_max_c }, form) => {
  if (await change("temperatures", { t_min_c: +t_min_c, t_max_c: +t_max_c }, { form })) form.reset();
});
onSubmit("wifi", async (values, form) => {
  const done = t("Saved. The controller restarts to join that Wi-Fi.");
  if (await change("access", values, { form, done })) form.reset();
});
onSubmit("new-password", async (values, form) => {
  if (!await change("access", values, { form, done: t("The password is changed.") })) return;
  await logIn(values.new_password);
  form.reset();
});

controller.refresh();
setInterval(() => document.hidden || controller.refresh(), REFRESH_MS);
document.onvisibilitychange = () => document.hidden || controller.refresh();
