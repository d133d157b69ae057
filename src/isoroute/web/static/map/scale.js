// The colours of a figure, and their legend. Viridis: its lightness alone tells the order.

import { byId, colour, element, keyEntry } from "../dom.js";
import { choices } from "../server.js";
import { duration, percent, unitFor } from "../words.js";

const VIRIDIS = [
  "440154",
  "472d7b",
  "3b528b",
  "2c728e",
  "21918c",
  "28ae80",
  "5ec962",
  "addc30",
  "fde725",
];
const channels = (hex) =>
  [0, 2, 4].map((at) => Number.parseInt(hex.replace("#", "").slice(at, at + 2), 16));
const mixed = (one, other, share) =>
  one.map((value, k) => Math.round(value + (other[k] - value) * share));

const STOPS = VIRIDIS.map(channels);
const RAMP = Array.from({ length: 256 }, (_, step) => {
  const place = (step / 255) * (STOPS.length - 1);
  const below = Math.min(Math.floor(place), STOPS.length - 2);
  return mixed(STOPS[below], STOPS[below + 1], place - below);
});
/** A few cells, as at a pole, may lie beyond the scale, so that the rest is not all one colour. */
const SHOWN_SHARE = 0.98;
const WHOLE = 1 - 1e-6;

function topOf(values) {
  const stride = Math.ceil(values.length / 5000) | 1;
  const some = Float32Array.from(values.filter((value, k) => k % stride === 0 && value > 0)).sort();
  const most = values.reduce((high, value) => Math.max(high, value || 0), 0);
  const usual = some[Math.floor(some.length * SHOWN_SHARE)] ?? most;
  return { most, top: most > 1.5 * usual ? usual : most };
}

/** One scale for all the sets of `{ values, coverage }`, in which NaN is no value. */
export function scaleFor(figure, isDaylight, sets) {
  const tops = sets.map(({ values }) => topOf(values));
  const [top, most] = ["top", "most"].map((key) => Math.max(...tops.map((one) => one[key])));
  const symbol = choices.figures.find(({ key }) => key === figure)?.unit;
  const isGap = symbol === "s";
  const other = symbol === "%" ? { name: "%", size: 0.01 } : { name: "", size: 1 };
  const unit = isGap ? unitFor(top, isDaylight) : other;
  const wanted = symbol === "%" ? 100 : top / unit.size || 1;
  const power = 10 ** Math.floor(Math.log10(wanted / 5));
  const step = power * [1, 2, 5, 10].find((times) => wanted / (times * power) <= 6.05);
  const steps = Math.ceil(wanted / step - 0.05);
  const full = steps * step * unit.size;
  const [never, noGap] = ["never", "no-gap"].map((name) => channels(colour(name)));

  function rgb(value, coverage) {
    if (Number.isNaN(value) || coverage === 0) return coverage > 0 ? noGap : never;
    const place = Math.round(255 * Math.min(1, value / full));
    // Light is good: a short gap, or many looks.
    const own = RAMP[isGap ? 255 - place : place];
    return coverage < WHOLE && figure !== "coverage"
      ? mixed(own, never, 0.1 + 0.9 * (1 - coverage))
      : own;
  }

  function text(value, coverage) {
    if (coverage === 0) return "never seen";
    if (symbol === "%") return `${percent(value)} seen`;
    const seen = coverage < WHOLE ? `, ${percent(coverage)} seen` : "";
    if (Number.isNaN(value)) return `no whole gap${seen}`;
    return (isGap ? duration(value, isDaylight) : `${value.toFixed(1)} looks`) + seen;
  }

  function showLegend(label, { values, coverage }) {
    const bar = element("div", { className: "bar" });
    const stops = (isGap ? VIRIDIS.toReversed() : VIRIDIS).map((hex) => `#${hex}`);
    bar.style.background = `linear-gradient(to right, ${stops})`;
    const ticks = Array.from({ length: steps + 1 }, (_, k) => {
      const beyond = k === steps && most > 1.02 * full ? "+" : "";
      return element("span", {}, `${Number((k * step).toPrecision(6))}${beyond}`);
    });
    const extras = [
      ["never seen", colour("never"), (share) => share === 0],
      [
        "seen, with no whole gap",
        colour("no-gap"),
        (share, k) => share > 0 && Number.isNaN(values[k]),
      ],
      [
        "greyed by the share never seen",
        `linear-gradient(to right, #${VIRIDIS[4]}, ${colour("never")})`,
        (share) => share > 0 && share < WHOLE && figure !== "coverage",
      ],
    ];
    byId("legend").replaceChildren(
      element("strong", {}, unit.name ? `${label} (${unit.name})` : label),
      element("div", { className: "scale" }, bar, element("div", { className: "ticks" }, ...ticks)),
      ...extras
        .filter(([, , applies]) => coverage.some(applies))
        .map(([words, mark]) => keyEntry(words, mark)),
    );
  }

  return { rgb, text, showLegend };
}
