// How each column of a file was read, and the user's corrections.

import { $, el, setValue } from "./common.js";
import { isLevel, levelOptions } from "./network.js";

export class Columns {
  mapped = new Map();
  #rows = new Map();
  #infos = [];

  constructor(changed) {
    this.changed = changed;
    this.body = $("columns").querySelector("tbody");
    $("add-heading").addEventListener("click", () => {
      const heading = $("heading").value.trim();
      if (heading) this.#row(heading).select.focus();
      $("heading").value = "";
    });
  }

  forget() {
    for (const heading of this.#rows.keys()) this.#drop(heading);
    this.mapped = new Map();
    $("columns-summary").textContent = "";
  }

  /** Take up corrections that were made for another file, but for headings that have one already. */
  adopt(mapped) {
    for (const [heading, target] of mapped) {
      if (this.mapped.has(heading)) continue;
      this.mapped.set(heading, target);
      const [, input, unit = ""] = target.match(/^(\S+)(?: \((.*)\))?$/s);
      const row = this.#row(heading);
      setValue(row.select, input);
      Object.assign(row.unit, { value: unit, hidden: !this.#hasUnit(input) });
    }
  }

  offer(infos) {
    if (infos === this.#infos) return;
    this.#infos = infos;
    for (const { select, unit } of this.#rows.values()) {
      this.#options(select);
      unit.hidden = !this.#hasUnit(select.value);
    }
  }

  show(readings) {
    const headings = new Set(readings.map((reading) => reading.heading));
    for (const heading of this.#rows.keys()) if (!headings.has(heading) && !this.mapped.has(heading)) this.#drop(heading);
    for (const reading of readings) {
      const row = this.#row(reading.heading);
      row.sample.textContent = reading.sample;
      row.remark.textContent = reading.remark;
      row.unit.placeholder = reading.unit;
      if (!this.mapped.has(reading.heading)) setValue(row.select, reading.input ?? "ignore");
      row.unit.hidden = !this.#hasUnit(row.select.value);
    }
    const ignored = readings.filter((reading) => !reading.input).map((reading) => reading.heading);
    const rest = ignored.length ? `ignored: ${ignored.slice(0, 8).join(", ")}${ignored.length > 8 ? " and more" : ""}` : "none ignored";
    $("columns-summary").textContent = `${readings.length - ignored.length} read; ${rest}`;
  }

  #hasUnit(name) {
    return isLevel(name) || this.#infos.some((info) => info.name === name && info.unit);
  }

  #drop(heading) {
    this.#rows.get(heading).line.remove();
    this.#rows.delete(heading);
  }

  #options(select) {
    const value = select.value || "ignore";
    const group = (label, read) =>
      el("optgroup", { label }, ...this.#infos.filter((info) => info.read === read).map((info) => new Option(info.label, info.name)));
    select.replaceChildren(
      new Option("Ignored", "ignore"),
      new Option("Name of the pipe", "id"),
      new Option("Description", "description"),
      new Option("Undo my choice", "undo"),
      group("Read at this stage", true),
      levelOptions(),
      group("Not read at this stage", false),
    );
    setValue(select, value);
  }

  #row(heading) {
    if (this.#rows.has(heading)) return this.#rows.get(heading);
    const select = el("select", { ariaLabel: `Read ${heading} as` });
    const unit = el("input", { ariaLabel: `Unit of ${heading}`, size: 7, hidden: true });
    const [sample, remark] = [el("td", { className: "quiet text" }), el("td", { className: "quiet text" })];
    const line = el("tr", {}, el("td", { className: "text" }, heading), sample, el("td", {}, select), el("td", {}, unit), remark);
    line.addEventListener("change", (event) => {
      if (event.target === select) Object.assign(unit, { value: "", placeholder: "", hidden: !this.#hasUnit(select.value) });
      if (select.value === "undo") this.mapped.delete(heading);
      else this.mapped.set(heading, unit.value.trim() ? `${select.value} (${unit.value.trim()})` : select.value);
      this.changed();
    });
    this.#options(select);
    this.body.append(line);
    this.#rows.set(heading, { line, select, unit, sample, remark });
    return this.#rows.get(heading);
  }
}
