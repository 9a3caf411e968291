/* Starts Dash and the page. In a file, because the security policy allows no inline script. */
"use strict";

(() => {
  hivatlas.studyLoaded = hivatlas.requestJson("data/study").then((study) => {
    hivatlas.areas.load(study.areas);
    hivatlas.update({ study });
    hivatlas.progress.accept(study.progress);
  });

  Promise.all([hivatlas.studyLoaded, hivatlas.view.readAddress()]).then(
    () => new DashRenderer(),
    (error) => {
      const start = document.getElementById("start");
      start.classList.add("failed");
      start.querySelector("p").textContent = error.message;
    },
  );

  window.addEventListener("popstate", () =>
    hivatlas.view.readAddress().catch((error) => hivatlas.notify(error.message)),
  );
})();
