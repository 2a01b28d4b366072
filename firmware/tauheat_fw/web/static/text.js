// The page in the browser's language. English is the source; lang/CODE.json maps each of its
// sentences to another language, with {0}, {1} for the figures. What a file lacks stays English.

async function choose() {
  for (const tag of navigator.languages) {
    const code = tag.split("-")[0].toLowerCase();
    if (code === "en") return [tag, {}];
    const reply = await fetch(`lang/${code}.json`).catch(() => null);
    const words = reply?.ok && await reply.json().catch(() => null);
    if (words) return [tag, words];
  }
  return ["en-GB", {}];
}

const [chosen, words] = await choose();
export const locale = chosen;
const lookUp = (english) => (Object.hasOwn(words, english) ? words[english] : english);

export function t(english, ...values) {
  return lookUp(english).replace(/\{(\d)\}/g, (_, at) => values[at]);
}

// A sentence that the device has already filled in, or a list of names in one.
export function fromDevice(text) {
  if (Object.hasOwn(words, text)) return words[text];
  const names = text.split(", ");
  if (names.every((name) => Object.hasOwn(words, name))) return names.map(lookUp).join(", ");
  for (const english of Object.keys(words).filter((one) => one.includes("{0}"))) {
    const pattern = english.replace(/[.?*+^$()[\]\\|]/g, "\\$&").replace(/\{\d\}/g, "(.+?)");
    const found = english.length > 12 && text.match(`^${pattern}$`);
    if (found) return t(english, ...found.slice(1).map(fromDevice));
  }
  return text;
}

export function number(value, digits = 0) {
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return (+value.toFixed(digits) || 0).toLocaleString(locale, options);
}

export const figure = (value, digits, unit) => (value == null ? "–" : `${number(value, digits)}\u00a0${unit}`);
export const money = (cents) => figure(cents / 100, 2, t("€"));

export function when(time, options = {}) {
  const format = { weekday: "short", hour: "2-digit", minute: "2-digit", ...options };
  return new Date(time * 1000).toLocaleString(locale, format);
}

function translate(root) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode, english = node.data.trim();
    if (english) node.data = node.data.replace(english, () => lookUp(english));
  }
  for (const one of root.querySelectorAll("[aria-label]")) {
    one.setAttribute("aria-label", lookUp(one.getAttribute("aria-label")));
  }
  for (const template of root.querySelectorAll("template")) translate(template.content);
}

document.documentElement.lang = locale;
translate(document.body);
