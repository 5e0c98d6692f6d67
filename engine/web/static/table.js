// The table of pipes. Every row is sorted and filtered, but only one page of them is put in the document.

import { $, el } from "./common.js";

const PAGE = 100;
const collator = new Intl.Collator("en", { numeric: true });

export const verdict = (word) => $(`verdict-${word}`).content.cloneNode(true);

export function utilisation({ ratio, figure, verdict }) {
  if (ratio === null) return "";
  const bar = el("progress", { max: 1.5, value: ratio, ariaHidden: "true" });
  return el("span", { className: `utilisation ${verdict}` }, bar, figure);
}

function order(a, b) {
  const numbers = a !== "" && b !== "" && Number.isFinite(a - b);
  return numbers ? a - b : collator.compare(a, b);
}

/** A column is {title, key(row), cell(row)}; a filter is {name, label, test(row)}. Rows come in their first order. */
export class PipeTable {
  #state = { rows: [], columns: [], filters: [] };
  #sorted = [];
  #sort = { title: null, sign: 1 };
  #filter = "";
  #page = 0;

  constructor() {
    $("search").addEventListener("input", () => this.#turn(0));
    for (const [id, step] of [["previous", -1], ["next", 1]]) {
      $(id).addEventListener("click", () => {
        this.#turn(this.#page + step);
        $("filters").scrollIntoView();
      });
    }
  }

  reset() {
    this.#sort = { title: null, sign: 1 };
    this.#filter = $("search").value = "";
    this.#page = 0;
  }

  show(rows, columns, filters) {
    this.#state = { rows, columns, filters };
    if (!filters.some((filter) => filter.name === this.#filter)) this.#filter = "";
    for (const row of rows) row.text = columns.map((column) => (column.text ?? column.key)(row)).join("\n").toLowerCase();
    $("filters").replaceChildren(
      ...[{ name: "", label: ["All"] }, ...filters].map(({ name, label }) => {
        const onclick = () => {
          this.#filter = name;
          this.#turn(0);
        };
        return el("button", { className: "chip", value: name, onclick }, ...label);
      }),
    );
    const headings = columns.map(({ title }, index) => {
      const onclick = () => {
        this.#sort = { title, index, sign: this.#sort.index === index ? -this.#sort.sign : 1 };
        this.#resort();
      };
      return el("th", { scope: "col" }, el("button", { onclick }, title));
    });
    $("pipes").tHead.replaceChildren(el("tr", {}, ...headings));
    this.#resort(this.#page);
  }

  #resort(page = 0) {
    const { rows, columns } = this.#state;
    const { title, index, sign } = this.#sort;
    const column = columns[index]?.title === title ? columns[index] : null;
    this.#sorted = column ? [...rows].sort((a, b) => sign * order(column.key(a), column.key(b))) : rows;
    $("pipes").querySelectorAll("th").forEach((heading, at) => {
      heading.ariaSort = column && at === index ? (sign > 0 ? "ascending" : "descending") : null;
    });
    this.#turn(page);
  }

  #turn(wanted) {
    const { columns, filters } = this.#state;
    const word = $("search").value.trim().toLowerCase();
    const test = filters.find((filter) => filter.name === this.#filter)?.test ?? (() => true);
    const kept = this.#sorted.filter((row) => test(row) && row.text.includes(word));
    const page = Math.max(0, Math.min(wanted, Math.ceil(kept.length / PAGE) - 1));
    const start = page * PAGE;
    const shown = kept.slice(start, start + PAGE);
    this.#page = page;
    const line = (row) => el("tr", {}, ...columns.map(({ cell, key, className = "" }) => el("td", { className }, (cell ?? key)(row))));
    $("pipes").tBodies[0].replaceChildren(...shown.map(line));
    for (const chip of $("filters").children) chip.ariaPressed = String(chip.value === this.#filter);
    $("shown").textContent = kept.length ? `${start + 1} to ${start + shown.length} of ${kept.length}` : "No pipe matches.";
    $("previous").hidden = $("next").hidden = kept.length <= PAGE;
    $("previous").disabled = page === 0;
    $("next").disabled = start + PAGE >= kept.length;
  }
}
