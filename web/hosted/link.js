// Puts a recipe in a link, and reads it from one. The text is in the link's fragment, which a browser sends to no server.

import { button, part, toast } from "../dom.js";
import { copy, obstacleIn, omissionsOf } from "../panels/export.js";

/** @import { Store } from "../store.js" */

/** What precedes the recipe, which is in UTF-8, compressed by zlib, and then in base64url. Links that exist must keep opening. */
const PREFIX = "#recipe=";
/** The most bytes of a recipe's text, as `limits::TEXT_BYTES`. A short link can unpack to a thousand times its length. */
const MOST_BYTES = 4 << 20;
/** The most characters of a link. Firefox takes no more. */
const LONGEST_LINK = 1 << 20;

/** @param {string} text */
async function pack(text) {
  const bytes = await new Response(new Blob([text]).stream().pipeThrough(new CompressionStream("deflate"))).bytes();
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @param {string} packed */
async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (letter) =>
    letter.charCodeAt(0),
  );
  let length = 0;
  const limit = new TransformStream({
    transform(/** @type {Uint8Array} */ piece, next) {
      length += piece.length;
      if (length > MOST_BYTES) next.error();
      else next.enqueue(piece);
    },
  });
  // In small pieces, the limit ends the work before much more than that has been unpacked.
  const pieces = new ReadableStream({
    start(next) {
      for (let start = 0; start < bytes.length; start += 1024) next.enqueue(bytes.subarray(start, start + 1024));
      next.close();
    },
  });
  return new Response(pieces.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit)).text();
}

/** @type {typeof import("../backend.js").linkedRecipe} */
export async function linkedRecipe() {
  if (!location.hash.startsWith(PREFIX)) return null;
  try {
    return { name: "shared", text: await unpack(location.hash.slice(PREFIX.length)) };
  } catch {
    toast("The recipe in this link cannot be read. The link may have been cut short, or hold more than 4 MiB.");
    return null;
  }
}

/** If a link's recipe cannot be built, the last good picture is of another recipe. @param {Store} store */
function hideOtherPicture(store) {
  if (!store.mistake) return;
  part("stage").classList.add("unrelated");
  toast(`The recipe in this link cannot be shown yet: ${store.mistake.message.split("\n")[0]}`);
}

/** @param {Store} store */
export function offerLink(store) {
  /** The text that the address holds. */
  let linked = store.text;
  button("share").hidden = false;
  button("share").onclick = async () => {
    const obstacle = await obstacleIn(store);
    if (obstacle) return toast(obstacle);
    const text = store.text;
    const link = new URL(PREFIX + (await pack(text)), location.origin + location.pathname);
    if (link.href.length > LONGEST_LINK)
      return toast("This recipe is too long for a link. Save it, and send its file.");
    linked = text;
    history.replaceState(null, "", link.hash);
    const images = store.images.dropped.map((path) => `The link does not hold ${path}; send that file too`);
    toast([`${await copy(link.href)}: the link is in the address bar`, ...omissionsOf(store), ...images].join(". "));
  };
  // An address that still had the old recipe would look like a link to the new one.
  store.watch(
    () => store.text !== linked && location.hash && history.replaceState(null, "", location.pathname + location.search),
  );
  hideOtherPicture(store);
  store.watch(() => store.mistake || part("stage").classList.remove("unrelated"));
  addEventListener("hashchange", async () => {
    const recipe = await linkedRecipe();
    if (!recipe) return;
    linked = recipe.text;
    const replaced = store.replace(recipe.text, { origin: "the recipe of a link", name: recipe.name });
    store.select("");
    await replaced;
    hideOtherPicture(store);
  });
}
