// What each colour of a film stands for.

import { data } from "./data.js";
import { byId, make, makeSwatch } from "./dom.js";

/** @param {import("./film.js").Film} film */
export function showLegend(film) {
  const { swatches, ramp, is_from_palette } = film.packed.legend;
  const used = new Set(film.shades.subarray(1));
  if (film.frames.subarray(1).filter((frame) => frame === 0).length < film.shown.length) used.add(0);

  const listed = swatches.slice(0, ramp?.first).filter((_, shade) => used.has(shade));
  const items = listed.map(({ colour, label }) => make("li", "", makeSwatch(`rgb(${colour})`), label));
  if (ramp) {
    const bands = swatches.slice(ramp.first).map(({ colour, label }) => {
      return Object.assign(makeSwatch(`rgb(${colour})`, ""), { title: label });
    });
    const ends = [ramp.low, (ramp.low + ramp.high) / 2, ramp.high].map((value) => {
      return make("span", "", String(Number(value.toPrecision(4))));
    });
    const remark = make("span", "aside", `${bands.length} even bands, with rounded labels`);
    items.push(make("li", "", make("div", "ramp", ...bands), make("div", "ends", ...ends), remark));
  }
  byId("legend", HTMLElement).replaceChildren(...items);
  const origin = is_from_palette ? `, in the colours of ${data.palette}` : "";
  byId("legend-title", HTMLElement).textContent = `Values on ${film.packed.port}${origin}`;
}
