// The panel with the selected table's settings, grouped as in the command line's help.

import { make, part } from "../dom.js";
import { nameOf, placeOf } from "../outline.js";
import { Control } from "./control.js";

/** @import { Catalogue, Table } from "../api.js" */
/** @import { Store } from "../store.js" */

/** The groups that shape the picture most. They come first, and start open. */
const FIRST_GROUPS = ["Layers and formulas", "Noise", "Octaves", "Warp", "Levels"];
const HINT = "Point at a setting to see what it does. Those in bold are in the recipe, and the others are defaults.";

/** @type {Record<Table["kind"], string>} */
const ABOUT = {
  result: "What is baked.",
  channel: "One channel of a packed texture.",
  noise: "A noise, which formulas use by its name.",
  formula: "A formula of other layers, and of x, y, z and t.",
  erosion: "Another layer, with gullies carved into it.",
};

/**
 * @param {Store} store
 * @param {Catalogue} catalogue
 */
export function showSettings(store, { keys, functions }) {
  const [heading, help] = [make("h2"), part("help")];
  const controls = keys.map((key) => new Control(key, store));
  const groups = [...new Set([...FIRST_GROUPS, ...keys.map((key) => key.group)])].map((name) => {
    const members = controls.filter((control) => control.key.group === name);
    const box = make("details", {}, make("summary", {}, name), ...members.map((control) => control.row));
    return { box, name, members };
  });
  part("settings").append(heading, ...groups.map((group) => group.box));

  /** The id of the table that the help text and the open groups were last reset for. @type {string | null} */
  let explained = null;
  for (const { key, row } of controls) {
    const explain = () => help.replaceChildren(make("b", {}, key.name), ` ${key.help}.`);
    row.addEventListener("pointermove", explain);
    row.addEventListener("focusin", explain);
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
      // A layer or channel opens every group, because an erosion's strength is in the group for maps.
      for (const { box, name } of groups) box.open = table.kind !== "result" || FIRST_GROUPS.includes(name);
    }
    for (const { box, members } of groups) {
      box.hidden = !members.map((control) => control.update()).includes(true);
      // A refused value must not hide in a closed group.
      box.open ||= members.some(({ key }) => store.draftOf(table.id, key.name)?.mistake);
    }
    part("settings").inert = store.mistake !== null;
    part("warnings").replaceChildren(...outline.warnings.map((warning) => make("li", {}, warning)));
  });
}
