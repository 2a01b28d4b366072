// Who may install code, the household's consent to reports, and ending both.

import { byId, change, choose, controller, onSubmit, say } from "./api.js";
import { fromDevice, t } from "./text.js";

const NAME = "net.updates";
const host = (updates) => updates.url.split("/")[2];
let stored = null;

// The first eight bytes of the key's modulus. A page on plain HTTP gets no hash from the browser.
function fingerprint(key) {
  const bytes = [...atob(key.slice(0, 12).replaceAll("-", "+").replaceAll("_", "/")).slice(0, 8)];
  const digits = bytes.map((byte) => byte.charCodeAt().toString(16).padStart(2, "0")).join("");
  return digits.toUpperCase().match(/..../g).join(" ");
}

function showState() {
  const { firmware, net } = controller.status;
  say("firmware", firmware ?? "–");
  say("last-look", stored && net?.updates ? fromDevice(net.updates) : "–");
}

function show(updates) {
  stored = updates;
  showState();
  byId("no-updates").hidden = !!updates;
  byId("updater").hidden = !updates;
  byId("updates").hidden = false;
  if (!updates) return;
  say("update-host", host(updates));
  say("update-key", fingerprint(updates.public_key));
  byId("report").checked = !!updates.report;
  byId("unencrypted").hidden = /^https:/i.test(updates.url);
}

async function save(updates) {
  const done = t("Saved. The controller restarts, which takes half a minute.");
  if (await change("settings", { values: { [NAME]: updates } }, { done })) show(updates);
}

// Resolves to "end", to "keep", or to nothing if the dialog was dismissed.
export function offerEnd(updates, isNewSource) {
  say("still-updating", isNewSource
    ? t("You are changing your price source, but {0} can still install code on this controller. If that is your former supplier, end updates too.", host(updates))
    : t("{0} will no longer be able to install code on this controller.", host(updates)));
  byId("keep-updates").hidden = !isNewSource;
  return choose("end-dialog");
}

onSubmit("updates", () => save({ ...stored, report: byId("report").checked }));
byId("end-updates").onclick = async () => await offerEnd(stored, false) === "end" && save(null);
document.addEventListener("status", showState);

export async function open(part) {
  const settings = await change("settings", {}, { done: "" });
  part.open = !!settings;
  if (settings) show(settings[NAME]);
}
