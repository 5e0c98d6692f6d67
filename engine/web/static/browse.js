// The view of a specification.

import { address, remember } from "./address.js";
import { $, ask, follower, setValue, showError, showTemplate } from "./common.js";
import { whenRulesChange } from "./rules.js";

const result = $("browse-result");
let loaded = "";
let part = 0;
let clause = "";
let aliases = {};

/** The names that a word stands for in a file, such as cover for "fill height". */
function namesFor(word) {
  const fits = (spelling) => spelling === word || (word.length > 3 && spelling.startsWith(word));
  const exact = Object.keys(aliases).filter((name) => aliases[name].includes(word));
  return exact.length ? exact : Object.keys(aliases).filter((name) => aliases[name].some(fits));
}

function filter() {
  const word = $("browse-search").value.trim().toLowerCase();
  const names = namesFor(word);
  const patterns = names.map((name) => new RegExp(`(?<![a-z])${name.replaceAll("_", "[_ ]")}(?![a-z])`));
  const matches = (text) => text.includes(word) || patterns.some((pattern) => pattern.test(text));
  $("browse-also").textContent = names.length ? `Also finds ${names.join(", ").replaceAll("_", " ")}.` : "";
  for (const chip of result.querySelectorAll("[data-part]")) chip.ariaPressed = String(Number(chip.dataset.part) === part);
  result.querySelectorAll(".part").forEach((holder, index) => {
    holder.hidden = index !== part;
    if (holder.hidden) return;
    const entries = [...holder.querySelectorAll(".entry")];
    for (const entry of entries) entry.hidden = !matches(entry.textContent.toLowerCase());
    $("browse-none").hidden = !word || entries.some((entry) => !entry.hidden);
  });
}

const refresh = follower(
  result,
  async () => {
    const spec = $("browse-spec").value;
    remember("browse", address("browse", [spec], clause ? { clause } : {}));
    const answer = spec === loaded ? null : await ask("browse", { spec });
    return () => {
      if (answer) showTemplate(result, answer.html);
      aliases = answer?.aliases ?? aliases;
      loaded = spec;
      $("browse-error").textContent = "";
      filter();
      const wanted = [...result.querySelectorAll("[data-clause]")].find((heading) => heading.dataset.clause === clause);
      if (!wanted) return;
      wanted.open = true;
      wanted.scrollIntoView();
      wanted.firstElementChild.focus();
    };
  },
  (error) => {
    showError($("browse-error"), error);
    result.replaceChildren();
    loaded = "";
  },
);

result.addEventListener("click", ({ target }) => {
  if (target.hash === location.hash) part = 0;
  else if (target.dataset.part) part = Number(target.dataset.part);
  else return;
  if (target.hash) refresh();
  else filter();
});
$("browse-search").addEventListener("input", filter);
$("browse-spec").addEventListener("change", () => {
  clause = "";
  refresh();
});
whenRulesChange(() => {
  loaded = "";
  if (!$("browse-view").hidden) refresh();
});

export function enterBrowse({ parts: [spec], values }) {
  if (spec) setValue($("browse-spec"), spec);
  clause = values.clause ?? "";
  if (clause) {
    part = 0;
    $("browse-search").value = "";
  }
  refresh();
}
