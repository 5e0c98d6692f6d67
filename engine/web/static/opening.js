// How files come in and go out: new pipes, a resubmittal, a saved review, a mapping file, and work left in the browser.

import { $, ask, el, fetched, save } from "./common.js";
import * as keeping from "./keeping.js";
import { copies, copyOf } from "./network.js";
import { choose } from "./review.js";
import { complain } from "./submittal.js";

const SHAPEFILE_PART = /\.(shp|shx|dbf|prj|cpg|sbn|sbx|qix|qmd|shp\.xml)$/i;
const isReviewFile = async (file) => /"kind"\s*:\s*"springline review"/.test((await file.slice(0, 2000).text()).replaceAll("\0", ""));

/** The parts of shapefiles are one file; any other is its own. */
function asFiles(chosen) {
  const parts = chosen.some(({ name }) => /\.shp$/i.test(name)) ? chosen.filter(({ name }) => SHAPEFILE_PART.test(name)) : [];
  const groups = [parts, ...chosen.filter((file) => !parts.includes(file)).map((file) => [file])];
  return Promise.all(groups.filter((group) => group.length).map(copies));
}

/** `restart()` is called when the pipes are other ones, and `refresh()` when they have only changed. */
export function watchFiles(submittal, { restart, refresh }) {
  /** Marks that were never saved stay in the browser, and are offered again. */
  function leave() {
    if (submittal.files.length && submittal.isUnsaved) keeping.moveTo();
  }

  async function openReview(file) {
    const { spec, settings, values, kept, files } = await ask("review/open", { name: file.name }, file);
    const inRole = (role) =>
      files.filter((own) => own.role === role).map(({ name, base64 }) => copyOf(name, [{ name, data: new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]) }]));
    const attached = ["structures", "surface"].flatMap((role) => inRole(role).map((own) => [role, own]));
    leave();
    submittal.state = { ...settings, spec, values, kept, ground: settings, attached, files: inRole("pipes"), earlier: inRole("earlier") };
    submittal.markSaved();
    restart();
  }

  /** A file of the same name is the one replaced. Failing that, with several open, the user says which. */
  async function resubmit(files) {
    const old = submittal.files;
    const namesake = (file) => files.find(({ name }) => name === file.name);
    let next = files;
    if (files.every(({ name }) => old.some((file) => file.name === name))) next = old.map((file) => namesake(file) ?? file);
    else if (old.length > 1) {
      const oneFile = old.map(({ name }, index) => [String(index), name, "The other files stay."]);
      const answer = await choose("Which file does it replace?", [...oneFile, ["all", "All of them", ""]]);
      if (!answer) return;
      if (answer !== "all") next = old.toSpliced(Number(answer), 1, ...files);
    }
    Object.assign(submittal, { files: next, earlier: old });
  }

  const USES = {
    resubmit,
    join: (files) => (submittal.files = [...submittal.files, ...files]),
    earlier: (files) => (submittal.earlier = files),
  };

  async function take(picked, use) {
    const chosen = [...picked];
    if (use !== "earlier" && (await isReviewFile(chosen[0]))) return openReview(chosen[0]);
    const files = await asFiles(chosen);
    if (!use && submittal.files.length && submittal.isReview) {
      use = await choose(`What is ${files.map(({ name }) => name).join(" + ")}?`, [
        ["resubmit", "A resubmittal", "Your marks stay, and the page shows what has changed."],
        ["join", "More on the same pipes", "Such as a certificate or a field report. It is joined by pipe id."],
        ["new", "Another job", "This review is put aside."],
      ]);
      if (!use) return;
    }
    if (use in USES) {
      await USES[use](files);
      return refresh();
    }
    leave();
    submittal.begin(files);
    restart();
  }

  async function offerUnfinished() {
    const line = ({ key, time, state }) => {
      const name = state.files.map((file) => file.name).join(" + ");
      const resume = () => {
        leave();
        keeping.moveTo(key);
        submittal.state = state;
        restart();
      };
      const button = (label, onclick) => el("button", { className: "link", ariaLabel: `${label} ${name}`, onclick }, label);
      const about = el("span", {}, name, " ", el("span", { className: "quiet" }, new Date(time).toLocaleString()));
      return el("li", { className: "text" }, about, button("Continue", resume), button("Discard", () => keeping.discard(key).then(offerUnfinished)));
    };
    const entries = submittal.files.length ? [] : await keeping.others();
    $("unfinished").querySelector("ul").replaceChildren(...entries.map(line));
    $("unfinished").hidden = !entries.length || submittal.files.length > 0;
  }

  function onPick(id, use) {
    $(id).addEventListener("change", async ({ target }) => {
      if (target.files.length) await use(target.files).catch(complain);
      target.value = "";
    });
  }

  let picking;
  onPick("file", take);
  onPick("another-file", (files) => take(files, picking));
  for (const id of ["choose", "review-open"]) $(id).addEventListener("click", () => $("file").click());
  for (const button of document.querySelectorAll("[data-pick]")) {
    button.addEventListener("click", () => {
      picking = button.dataset.pick;
      $("another-file").click();
    });
  }
  $("example").addEventListener("click", () =>
    fetch("/static/example.csv").then(async (answer) => take([new File([await answer.blob()], "example.csv")])).catch(complain),
  );
  document.addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    if ($("schedule-view").hidden) location.hash = "audit";
    take(event.dataTransfer.files).catch(complain);
  });

  $("review-save").addEventListener("click", async ({ target }) => {
    try {
      const file = await fetched(target, "review/save", ...submittal.request());
      save(`${submittal.files[0].name.replace(/\.\w+$/, "")}.review.json`, file);
      submittal.record.stamp(JSON.parse(await file.text()).specification);
      submittal.markSaved();
      refresh();
    } catch (error) {
      complain(error);
    }
  });
  $("review-close").addEventListener("click", async () => {
    if (submittal.isUnsaved && !(await choose("This review has changes that are not saved.", [["close", "Close it and lose them", ""]]))) return;
    submittal.state = { ...submittal.settings() };
    await keeping.discard().catch(() => {});
    restart();
    offerUnfinished();
  });

  $("mapping-open").addEventListener("click", () => $("mapping-file").click());
  onPick("mapping-file", async ([file]) => {
    const { columns, codes } = await ask("mapping", { name: file.name }, file);
    for (const heading of Object.keys(columns)) submittal.columns.mapped.delete(heading);
    submittal.columns.adopt(Object.entries(columns));
    submittal.record.codes = { ...submittal.record.codes, ...codes };
    refresh();
  });
  $("mapping-save").addEventListener("click", () => {
    const section = (title, pairs) => [`[${title}]`, ...pairs.map((pair) => pair.map((text) => JSON.stringify(text)).join(" = ")), ""];
    const codes = Object.entries(submittal.record.codes).flatMap(([name, table]) => section(`codes.${JSON.stringify(name)}`, Object.entries(table)));
    save("mapping.toml", new Blob([["format = 1", "", ...section("columns", [...submittal.columns.mapped]), ...codes].join("\n")]));
  });
  $("codes-drop").addEventListener("click", () => {
    submittal.record.codes = {};
    refresh();
  });

  return keeping
    .recall()
    .then((state) => {
      if (!state || submittal.files.length) return offerUnfinished();
      submittal.state = state;
      restart();
    })
    .catch(() => {});
}
