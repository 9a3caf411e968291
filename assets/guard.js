/* Says so when the page's scripts fail, instead of leaving it to load for ever.
 *
 * The page arrives showing that notice, which covers the case in which no script runs at all. This
 * one comes first and is no module, so it runs in old browsers too and sees every other one fail.
 */
document.documentElement.dataset.scripts = "running";

window.addEventListener(
  "error",
  (event) => {
    if (event.target === window || event.target instanceof HTMLScriptElement) {
      document.documentElement.dataset.scripts = "failed";
    }
  },
  true, // a file's failure to load does not bubble
);
