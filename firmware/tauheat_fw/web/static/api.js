// Talks to the controller. The browser keeps a token, never the password, and not in a cookie:
// another site's page has nothing that the browser would send on its behalf.

import { fromDevice, t } from "./text.js";

const TIMEOUT_MS = 15000, TOAST_MS = 8000, LETTER_MS = 100;
export const byId = (id) => document.getElementById(id);
export const say = (id, text) => { byId(id).textContent = text; };
export const make = (tag, textContent = "", more = {}) =>
  Object.assign(document.createElement(tag), { textContent, ...more });
export const controller = { status: {}, refresh: async () => {} };
let token = null, toastTimer;

function keep(next) {
  token = next;
  byId("lock").hidden = !token;
  try {
    if (token) localStorage.token = token;
    else localStorage.removeItem("token");
  } catch { /* storage is switched off, so the token lasts until a reload */ }
}

try { keep(localStorage.token ?? null); } catch { /* as above */ }
byId("lock").onclick = () => { keep(null); location.reload(); };

async function call(path, options) {
  const reply = await fetch(`api/${path}`, { signal: AbortSignal.timeout(TIMEOUT_MS), ...options });
  return { code: reply.status, body: await reply.json() };
}

export async function read(path) {
  const { code, body } = await call(path);
  if (code !== 200) throw new Error(body.error);
  return body;
}

function post(path, values) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" } };
  return call(path, { ...options, body: JSON.stringify(values) })
    .catch(() => ({ body: { error: t("The controller does not answer.") } }));
}

export function toast(text) {
  Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => { byId("toast").hidden = true; }, Math.max(TOAST_MS, LETTER_MS * text.length));
}

// Resolves to the value of the button that closed the dialog.
export function choose(id) {
  const dialog = byId(id);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => { dialog.onclose = () => resolve(dialog.returnValue); });
}

// Resolves to what was entered, or null if the dialog was dismissed.
export async function ask(id) {
  const input = byId(id).querySelector("input");
  input.value = "";
  return await choose(id) === "ok" ? input.value : null;
}

// The device's errors begin with a settings key. People know the field by its label.
function explain(error, form) {
  const [, key, why] = error.match(/^([a-z_][\w.[\]]*): (.+)$/s) ?? [null, null, error];
  const fields = [...form?.querySelectorAll("[data-key]") ?? []];
  const field = fields.find((one) => one.dataset.key.split(" ").includes(key));
  const text = fromDevice(why);
  if (!field) return toast(text[0].toUpperCase() + text.slice(1));
  field.setAttribute("aria-invalid", true);
  field.focus();
  const label = field.getAttribute("aria-label") ?? field.closest("label").firstChild.data.trim();
  return toast(`${label}: ${text}`);
}

// Wi-Fi and the password itself always take the password, unless recovery is open.
async function send(path, values) {
  if (path === "access" && controller.status.recovery) return post(path, values);
  if (token && path !== "access") {
    const reply = await post(path, { ...values, token });
    if (reply.code !== 401) return reply;
    keep(null);
  }
  const password = await ask("password-dialog");
  if (password === null) return null;
  if (path === "access") return post(path, { ...values, password });
  const reply = await logIn(password);
  return token ? post(path, { ...values, token }) : reply;
}

export async function logIn(password) {
  const reply = await post("login", { password });
  keep(reply.body.token ?? null);
  return reply;
}

// Resolves to the device's answer, or to null if it refused. With `done` empty, it says nothing.
export async function change(path, values, { done = t("Done."), form } = {}) {
  for (const field of document.querySelectorAll("[aria-invalid]")) field.removeAttribute("aria-invalid");
  const reply = await send(path, values);
  if (!reply) return null;
  if (reply.body.error) explain(reply.body.error, form);
  else if (done) toast(done);
  await controller.refresh();
  return reply.code === 200 ? reply.body : null;
}

export function onSubmit(id, act) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    act(Object.fromEntries(new FormData(event.target)), event.target);
  };
}
