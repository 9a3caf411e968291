/* Follows a fit that is still running, so that countries appear as they finish. */
"use strict";

hivatlas.progress = (() => {
  const { state, update } = hivatlas;
  const POLL_MS = 1500;
  let timer;

  function accept(progress) {
    if (progress.study !== state.study.key) return location.reload(); // other boundaries
    if (JSON.stringify(progress) !== JSON.stringify(state.progress)) update({ progress });
    clearTimeout(timer);
    if (!progress.finished) timer = setTimeout(check, POLL_MS);
  }

  async function check() {
    // A missed answer is no news: the next one, or the visitor's next click, will tell.
    accept(await hivatlas.requestJson("data/progress").catch(() => state.progress));
  }

  // The study may have been edited while the visitor was in another window.
  window.addEventListener("focus", () => state.progress && check());
  return { accept, check };
})();
