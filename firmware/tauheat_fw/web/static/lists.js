// Editable lists of fees and wishes, whose weekdays and months are chosen by buttons.

import { byId, make } from "./api.js";
import { locale } from "./text.js";

// As the settings spell them, and as people read them. 1 January 2024 was a Monday.
const NAMES = {
  days: ["mon tue wed thu fri sat sun".split(" "), (at) => [new Date(2024, 0, 1 + at), { weekday: "short" }]],
  months: ["jan feb mar apr may jun jul aug sep oct nov dec".split(" "), (at) => [new Date(2024, at), { month: "short" }]],
};

// The places that a text like "Nov-Mar, Jul" covers; all for no text.
function covered(text, names) {
  const place = (word) => (+word ? word - 1 : names.indexOf(word.trim().toLowerCase().slice(0, 3)));
  const found = new Set(text ? [] : names.keys());
  for (const part of text ? text.split(",") : []) {
    const [first, last = first] = part.split(/[-–]/).map(place);
    const count = (last - first + names.length) % names.length;
    for (let ahead = 0; ahead <= count; ahead++) found.add((first + ahead) % names.length);
  }
  return found;
}

function spelled(chips) {
  const [names] = NAMES[chips.dataset.names], parts = [];
  const on = [...chips.children].map((chip) => chip.getAttribute("aria-pressed") === "true");
  for (const [at, name] of names.entries()) {
    if (on[at] && !on[at - 1]) parts.push(name);
    else if (on[at] && !on[at + 1]) parts.push(`${parts.pop()}-${name}`);
  }
  return on.every(Boolean) ? undefined : parts.join(",");
}

function fillChips(chips, text) {
  const [names, example] = NAMES[chips.dataset.names], chosen = covered(text, names);
  for (const at of names.keys()) {
    const [date, format] = example(at), chip = make("button", date.toLocaleDateString(locale, format), { type: "button" });
    chip.setAttribute("aria-pressed", chosen.has(at));
    chip.onclick = () => { // the last one stays, since none would be read as all
      if (!chosen.has(at)) chosen.add(at);
      else if (chosen.size > 1) chosen.delete(at);
      chip.setAttribute("aria-pressed", chosen.has(at));
    };
    chips.append(chip);
  }
}

function addEntry(list, values) {
  const entry = byId(list.dataset.template).content.firstElementChild.cloneNode(true);
  for (const chips of entry.querySelectorAll(".chips")) fillChips(chips, values[chips.dataset.names]);
  for (const field of entry.querySelectorAll("[data-name]")) field.value = values[field.dataset.name] ?? field.value;
  entry.querySelector(".remove").onclick = () => entry.remove();
  list.append(entry);
}

export function fillList(list, entries) {
  list.replaceChildren();
  for (const values of entries ?? []) addEntry(list, values);
  list.nextElementSibling.querySelector(".add").onclick = () => addEntry(list, {});
}

// Also gives each field the keys by which the device would name it in an error.
export function readList(list, key) {
  return [...list.children].map((entry, at) => {
    const values = {};
    for (const chips of entry.querySelectorAll(".chips")) values[chips.dataset.names] = spelled(chips);
    for (const field of entry.querySelectorAll("[data-name]")) {
      const { name, stands = name } = field.dataset;
      field.dataset.key = stands.split(" ").map((one) => `${key}[${at}].${one}`).join(" ");
      if (field.value) values[name] = field.type === "number" ? +field.value : field.value;
    }
    return values;
  });
}
