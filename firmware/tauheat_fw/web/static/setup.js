// The forms for tariff, price source, meter and installation. A field's data-key is its setting.

import { byId, change, onSubmit } from "./api.js";
import { fillList, readList } from "./lists.js";
import { t } from "./text.js";

const fields = (form) => [...form.querySelectorAll("[data-key]:not([data-name])")];
let stored = {};

// "net.meter.url" is the key "url" of the setting "net.meter".
function place(field) {
  const [section, name, key] = field.dataset.key.split(" ")[0].split(".");
  return [`${section}.${name}`, key];
}

// What has data-for shows, and counts, only with one of those choices.
function showChosen(form) {
  const choice = form.querySelector("select")?.value;
  for (const part of form.querySelectorAll("[data-for]")) {
    part.hidden = !part.dataset.for.split(" ").includes(choice);
    for (const input of part.querySelectorAll("input")) input.disabled = part.hidden;
  }
}

function fill(form) {
  for (const field of fields(form)) {
    const [name, key] = place(field), value = key ? stored[name]?.[key] : stored[name];
    if (field.type === "checkbox") field.checked = !!value;
    else field.value = value ?? "";
  }
  if (form.id === "source" && !stored["net.prices"] && stored["net.price_list"]) {
    form.querySelector("select").value = "list";
  }
  if (form.id === "tariff") fillList(byId("fees"), stored["home.fees"]);
  showChosen(form);
}

// The device takes an RSA key's modulus alone. In a PEM file's DER that is the first long integer.
function modulus(text) {
  try {
    const der = atob(text.match(/BEGIN PUBLIC KEY-+([^-]+)/)[1]), at = der.indexOf("\x02\x82", 24);
    const end = at + 4 + 256 * der.charCodeAt(at + 2) + der.charCodeAt(at + 3);
    return btoa(der.slice(at + 5, end)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  } catch {
    return text.trim();
  }
}

function entered(field) {
  if (field.type === "checkbox") return field.checked || null;
  if (field.disabled || field.value === "" || field.value === "list") return null;
  if (field.dataset.key.endsWith("public_key")) return modulus(field.value);
  return field.type === "number" ? +field.value : field.value.trim();
}

function read(form) {
  const values = {}, select = form.querySelector("select");
  const [section, kind] = select ? place(select) : [];
  // Keys that have no field here, such as a supplier's polling time, stay while the kind does.
  if (select) values[section] = stored[section]?.[kind] === select.value ? { ...stored[section] } : {};
  for (const field of fields(form)) {
    const [name, key] = place(field), value = entered(field);
    if (field.type === "password" && value === null && !field.disabled) continue;
    if (name.includes("price_list") && field.disabled && select.value) continue;
    if (!key) values[name] = value;
    else if (value === null) delete (values[name] ??= {})[key];
    else (values[name] ??= {})[key] = value;
  }
  for (const [name, value] of Object.entries(values)) {
    if (value?.constructor === Object && !Object.keys(value).length) values[name] = null;
  }
  if (form.id === "tariff") values["home.fees"] = readList(byId("fees"), "home.fees");
  return values;
}

function origin({ "net.prices": prices, "net.price_list": list }) {
  return [prices?.source, prices?.url, prices?.public_key, list?.url].join();
}

// Updates end in the same request as the source changes, since the controller then restarts.
async function settleUpdates(values) {
  const updates = stored["net.updates"];
  if (!updates || origin(stored) === origin({ ...stored, ...values })) return true;
  const choice = await (await import("./updates.js")).offerEnd(updates, true);
  if (choice === "end") values["net.updates"] = null;
  return !!choice;
}

for (const id of ["tariff", "source", "meter", "installation"]) {
  byId(id).onchange = () => showChosen(byId(id));
  onSubmit(id, async (_, form) => {
    const values = read(form), done = t("Saved. The controller restarts, which takes half a minute.");
    if (!await settleUpdates(values)) return;
    if (await change("settings", { values }, { form, done })) Object.assign(stored, values);
  });
}

export async function open(part) {
  const form = part.querySelector("form"), settings = await change("settings", {}, { done: "" });
  part.open = !!settings;
  if (!settings) return;
  stored = settings;
  fill(form);
  form.hidden = false;
}
