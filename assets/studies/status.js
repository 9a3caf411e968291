/* What the Studies pages say while they work, and afterwards. The server sends the sentences. */

import { fill } from "../model/words.js";

const box = /** @type {HTMLElement} */ (document.getElementById("status"));

/**
 * @param {string} key
 * @param {Record<string, string | number>} values
 */
export const say = (key, values = {}) => fill(box.dataset[key] ?? "", values);

/**
 * @param {string} text
 * @param {Element} beside
 */
function notice(text, beside) {
  const made = Object.assign(document.createElement("div"), { className: "notice" });
  made.append(Object.assign(document.createElement("p"), { textContent: text }), beside);
  return made;
}

/**
 * Nothing else can be started until `tell` is called.
 * @param {string} text
 */
export function showWork(text) {
  document.body.classList.add("working");
  const spinner = Object.assign(document.createElement("span"), { className: "spinner" });
  box.replaceChildren(notice(text, spinner));
}

export const isWorking = () => document.body.classList.contains("working");

/** @param {string[]} texts */
export function tell(texts) {
  document.body.classList.remove("working");
  box.replaceChildren(
    ...texts.map((text) => {
      const close = document.createElement("button");
      Object.assign(close, { type: "button", textContent: "×", ariaLabel: say("dismiss") });
      close.onclick = () => close.parentElement?.remove();
      return notice(text, close);
    }),
  );
}
