/* Follows a fit as its countries finish, and afterwards notices when the study is edited. */
"use strict";

hivatlas.progress = (() => {
  const { state, update } = hivatlas;
  const WHILE_FITTING_MS = 1500;
  const WHEN_IDLE_MS = 5000;
  let timer;

  function schedule() {
    clearTimeout(timer);
    timer = setTimeout(check, state.progress.finished ? WHEN_IDLE_MS : WHILE_FITTING_MS);
  }

  function accept(progress) {
    if (progress.study !== state.study.key) return location.reload(); // other areas or years
    if (JSON.stringify(progress) !== JSON.stringify(state.progress)) update({ progress });
    return schedule();
  }

  async function check() {
    if (document.hidden || !state.progress) return;
    // A missed answer is no news: the next one, or the visitor's next click, will tell.
    accept(await hivatlas.requestJson("data/progress").catch(() => state.progress));
  }

  document.addEventListener("visibilitychange", check);
  hivatlas.watch(["view"], () => state.progress.finished && schedule());
  return { accept, check };
})();
