// "Hot by": a one-off wish, and the weekly schedule.

import { byId, change, onSubmit } from "./api.js";
import { fillList, readList } from "./lists.js";
import { SHOWER_L } from "./view.js";

onSubmit("once", ({ time, amount, unit }, form) => {
  const litres = amount * (unit === "showers" ? SHOWER_L : 1);
  change("hot-by", { time_s: Math.round(new Date(time) / 1000), litres }, { form });
});
byId("cancel-wish").onclick = () => change("hot-by", { litres: 0 });

onSubmit("weekly", (_, form) => {
  const entries = readList(byId("wishes"), "home.hot_by");
  const hot_by = entries.map(({ amount, unit, ...rest }) => ({ ...rest, [unit]: amount }));
  change("hot-by-weekly", { hot_by }, { form });
});

// A time field takes "06:30" alone, while the settings may say "6" or "6.30".
function clockTime(text) {
  const [hour, minute = "00"] = text.trim().split(/[:.]/);
  return `${String(hour % 24).padStart(2, "0")}:${minute}`;
}

export async function open(part) {
  const settings = await change("settings", {}, { done: "" });
  part.open = !!settings;
  fillList(byId("wishes"), settings?.["home.hot_by"]?.map((wish) => {
    const unit = "litres" in wish ? "litres" : "showers";
    return { days: wish.days, time: clockTime(wish.time), unit, amount: wish[unit] };
  }));
  for (const form of part.querySelectorAll("form")) form.hidden = !settings;
}
