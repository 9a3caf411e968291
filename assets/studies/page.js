/* The Studies pages are drawn by the server. This sends what a visitor does, and redraws them. */

import { filesIn, inChosenLanguage, post } from "./posting.js";
import { isWorking, say, showWork, tell } from "./status.js";

const POLL_MS = 1000;
/** @type {number | undefined} */
let timer;

const main = () => /** @type {HTMLElement} */ (document.querySelector("main"));
const picker = () => /** @type {HTMLInputElement | null} */ (document.getElementById("files"));

/** Keeps the focus, what is unfolded, and a name that has been typed. */
async function redraw() {
  const text = await (await fetch(location.href)).text();
  const fresh = new DOMParser().parseFromString(text, "text/html").querySelector("main");
  if (!fresh) throw new TypeError(text);
  const focused = document.activeElement?.id;
  const unfolded = [...document.querySelectorAll("details[open]")].map(({ id }) => id);
  const title = /** @type {HTMLInputElement | null} */ (document.getElementById("title"));
  if (!isPressing) main().replaceWith(fresh);
  for (const id of unfolded) document.getElementById(id)?.setAttribute("open", "");
  if (title && title.value !== title.defaultValue) {
    Object.assign(document.getElementById("title") ?? {}, { value: title.value });
  }
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  follow();
}

// A button that is replaced between the press and the release gets no click.
let isPressing = false;
for (const name of ["pointerdown", "pointerup", "pointercancel"]) {
  document.addEventListener(name, () => {
    isPressing = name === "pointerdown" && "poll" in main().dataset && !isWorking();
  });
}

function follow() {
  const { go, poll } = main().dataset;
  clearTimeout(timer);
  if (go) location.replace(go);
  else if (poll !== undefined) timer = setTimeout(() => redraw().catch(follow), POLL_MS);
}

/** @param {unknown} error */
const reasonFor = (error) =>
  error instanceof Error && error.name === "Error" ? error.message : say("unreachable");

/**
 * @param {HTMLElement} control
 * @param {object} values Its own, beside those that the server gave it.
 */
async function act(control, values = {}) {
  if (isWorking()) return;
  const { action = "", values: given = "{}" } = control.dataset;
  showWork(say("working"));
  try {
    const { go, notices = [] } = await post(action, { ...JSON.parse(given), ...values });
    if (go) return location.assign(go);
    await redraw();
    tell(notices);
  } catch (error) {
    document.querySelector("dialog")?.close();
    tell([reasonFor(error)]);
  }
}

async function draftToken() {
  const known = picker()?.dataset.draft;
  if (known) return known;
  const { draft = "", go } = await post("new", {});
  history.replaceState(null, "", go);
  return draft;
}

/**
 * One file's refusal does not hold up the others.
 * @param {File[]} files
 */
async function upload(files) {
  if (isWorking() || !files.length) return;
  showWork(say("working"));
  const notices = [];
  try {
    const query = new URLSearchParams({ draft: await draftToken() });
    for (const file of files) {
      query.set("name", file.name);
      notices.push(...(await send(file, query).catch((error) => [reasonFor(error)])));
      query.append("along", file.name);
    }
    showWork(say("reading"));
    await redraw();
    document.querySelector("main .box")?.scrollIntoView({ block: "nearest" });
  } catch (error) {
    notices.push(reasonFor(error));
  }
  tell(notices);
}

/**
 * @param {File} file
 * @param {URLSearchParams} query
 */
async function send(file, query) {
  if (file.size > Number(say("limit"))) return [say("tooLarge", { file: file.name })];
  /** @param {number} share */
  const show = (share) =>
    showWork(say("sending", { file: file.name, percent: Math.round(100 * share) }));
  return (await post(`upload?${query}`, file, show)).notices ?? [];
}

document.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLButtonElement)) return;
  if ("ask" in target.dataset) document.querySelector("dialog")?.showModal();
  else if ("close" in target.dataset) target.closest("dialog")?.close();
  else if (target.dataset.action) act(target);
});

document.addEventListener("change", ({ target }) => {
  if (target instanceof HTMLSelectElement && target.dataset.action) {
    act(target, { [target.name]: target.value });
  } else if (target instanceof HTMLInputElement && target.dataset.action) {
    act(target, { checked: target.checked ? "yes" : "" });
  } else if (target instanceof HTMLInputElement && target.files) {
    const files = [...target.files];
    target.value = ""; // or a mended file could not be chosen again
    upload(files);
  }
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const form = /** @type {HTMLFormElement} */ (event.target);
  const values = /** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form)));
  if (!form.dataset.download) return void act(form, values);
  const query = new URLSearchParams(values);
  const href = inChosenLanguage(`${form.dataset.download}?${query}`);
  Object.assign(document.createElement("a"), { href, download: "" }).click();
});

// Anywhere on the page: a near miss would otherwise open the file in the page's place.
for (const name of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  document.addEventListener(name, (event) => {
    if (!picker() || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    if (name !== "drop") return;
    const { items, files } = event.dataTransfer;
    const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
    if (entries.some((entry) => entry.isDirectory)) filesIn(entries).then(upload);
    else upload([...files]);
  });
}

// The Back button brings a page back as it was left, at work.
window.addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
follow();
