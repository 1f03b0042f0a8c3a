// The panel with the parameters and the selected table's settings, grouped as in the command line's help.

import { make, part } from "../dom.js";
import { fileNameOf, nameOf, placeOf } from "../outline.js";
import { Control } from "./control.js";
import { adviceOnDrops, pickImage } from "./images.js";
import { makeParameters } from "./parameters.js";
import { RampEditor } from "./ramp.js";

/** @import { Catalogue, Key, Table } from "../api.js" */
/** @import { Store } from "../store.js" */

/** The groups that shape the picture most. They come first, and start open. */
const FIRST_GROUPS = ["Layers and formulas", "Images and filters", "Ramp", "Noise", "Octaves", "Warp", "Levels"];
const HINT = "Point at a setting to see what it does. Those in bold are in the recipe, and the others are defaults.";

/** @type {Record<Table["kind"], string>} */
const ABOUT = {
  result: "What is baked.",
  channel: "One channel of a packed texture.",
  noise: "A noise, which formulas use by its name.",
  formula: "A formula of other layers, and of x, y, z and t.",
  erosion: "Another layer, with gullies carved into it.",
  rivers: "Another layer, with valleys that drain. Formulas also read its flow() and its lake().",
  image: "An image file, which formulas use by this name.",
  output: "One file of the asset. It inherits from the result whatever it does not set.",
};

/**
 * A setting's group in a table of this kind. The ramp's editor is large enough for a group of its own.
 * @param {Key} key
 * @param {Table["kind"]} kind
 */
function groupOf(key, kind) {
  if (key.name === "strength" && kind === "rivers") return "Rivers";
  return key.name === "ramp" ? "Ramp" : key.group;
}

/** The button that gives the selected image layer another file. @param {Store} store */
function makeImageButton(store) {
  const choose = make("button", { title: "Pick another file for this layer" }, "Choose");
  choose.onclick = async () => {
    const [table, name] = [store.table, await pickImage(store)];
    if (name === null || name === fileNameOf(table)) return;
    store.history.endGesture();
    store.enter("image", name, table.id);
    await store.settled();
  };
  return choose;
}

/**
 * @param {Store} store
 * @param {Catalogue} catalogue
 */
export function showSettings(store, { keys, functions, ramps }) {
  const [heading, help] = [make("h2"), part("help")];
  const controls = keys.map((key) => new Control(key, store));
  const names = new Set([...FIRST_GROUPS, ...keys.map((key) => groupOf(key, "result"))]);
  const groups = [...names].map((name) => ({ name, box: make("details", {}, make("summary", {}, name)) }));
  part("settings").append(heading, makeParameters(store), ...groups.map((group) => group.box));
  const rampEditor = new RampEditor(ramps, store);

  /** The id of the table that the help text and the open groups were last reset for. @type {string | null} */
  let explained = null;
  for (const { key, row, field } of controls) {
    const explain = () => help.replaceChildren(make("b", {}, key.name), ` ${key.help}.`);
    row.addEventListener("pointermove", explain);
    row.addEventListener("focusin", explain);
    if (key.name === "image") field.after(makeImageButton(store));
    if (key.name === "ramp") row.prepend(rampEditor.element);
    if (key.name === "formula") {
      row.append(
        make(
          "details",
          { class: "functions" },
          make("summary", {}, "functions"),
          make("pre", {}, functions.join("\n")),
        ),
      );
    }
  }

  store.watch(() => {
    const { table, outline } = store;
    const hint = table.kind === "result" && outline.tables.length > 1 ? " Pick a layer on the left to reshape it." : "";
    const about = placeOf(store.goodText, table).comment || ABOUT[table.kind] + hint;
    heading.replaceChildren(nameOf(table), make("small", {}, table.isUsed ? about : `${about} No formula uses it.`));
    if (table.id !== explained) {
      [explained, help.textContent] = [table.id, HINT];
      // Any other table opens every group, because an erosion's strength is in the group for maps.
      for (const { box, name } of groups) box.open = table.kind !== "result" || FIRST_GROUPS.includes(name);
    }
    for (const { box, name } of groups) {
      const members = controls.filter(({ key }) => groupOf(key, table.kind) === name);
      if (members.some(({ row }) => row.parentElement !== box)) box.append(...members.map(({ row }) => row));
      box.hidden = !members.map((control) => control.update()).includes(true);
      // A refused value must not hide in a closed group.
      box.open ||= members.some(({ key }) => store.draftOf(table.id, key.name)?.mistake);
    }
    rampEditor.update();
    part("settings").inert = store.mistake !== null;
    const warnings = [...store.images.unreadable, ...adviceOnDrops(store), ...outline.warnings];
    part("warnings").replaceChildren(...warnings.map((warning) => make("li", {}, warning)));
  });
}
