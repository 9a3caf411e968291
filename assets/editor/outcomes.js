/* An edit's result, for one area at a time: the district, its province or its country. */

import * as areas from "../model/areas.js";
import { reasonFor } from "../model/server.js";
import { say } from "../model/words.js";
import { h, usePart } from "../widgets/react.js";
import { queryOf, resultOf } from "./results.js";
import { drawn } from "./tree.js";

/** @typedef {import("./results.js").Result & {query: string}} Shown */

/**
 * The result of a draft that has just been run comes before the view has its edits.
 * @param {{area: string, edit: string[]}} view
 * @param {Draft | undefined} draft
 */
const editsShown = (view, draft) =>
  /** @type {import("./panel.js").RunDraft | undefined} */ (draft)?.showing ?? view.edit;

/**
 * A hook: the result for a query. The one before stays until it has arrived.
 * @param {string | undefined} query
 */
function useResult(query) {
  const { version } = usePart("progress");
  const [shown, setShown] = React.useState(/** @type {Shown | undefined} */ (undefined));
  const [failure, setFailure] = React.useState("");
  const [attempt, setAttempt] = React.useState(0);
  React.useLayoutEffect(() => {
    if (query === undefined) return undefined;
    let wanted = true;
    setFailure("");
    resultOf(query).then(
      (result) => wanted && setShown({ ...result, query }),
      (error) => wanted && setFailure(reasonFor(error)),
    );
    return () => {
      wanted = false;
    };
  }, [query, version, attempt]);
  return { shown, failure, retry: () => setAttempt(attempt + 1) };
}

/** @param {{label: string, ids: string[], chosen: string, choose(id: string): void}} properties */
function Scopes({ label, ids, chosen, choose }) {
  return h(
    "div",
    { className: "segments", role: "group", "aria-label": label },
    ids.map((id) =>
      h(
        "button",
        { key: id, type: "button", "aria-pressed": id === chosen, onClick: () => choose(id) },
        areas.get(id).name,
      ),
    ),
  );
}

/** @param {{title: string, label: string}} properties */
export function EditResult({ title, label }) {
  const view = usePart("view");
  const edits = editsShown(view, usePart("drafts")[view.area]);
  const query = queryOf(view.area, edits);
  const [scope, setScope] = React.useState({ query: "", area: "" });
  const chosen = scope.query === query ? scope.area : view.area;
  const isOpen = view.tab === "edit";
  const own = useResult(isOpen ? query : undefined);
  const scoped = useResult(isOpen ? queryOf(chosen, edits) : undefined);
  const outcome = React.useMemo(() => drawn(scoped.shown?.outcome), [scoped.shown?.outcome]);
  const downloads = React.useMemo(() => drawn(own.shown?.downloads), [own.shown?.downloads]);
  React.useLayoutEffect(() => {
    // As far as the button and no further, so that the next try is one click away.
    if (own.shown?.areas.length) document.activeElement?.closest(".run")?.scrollIntoView();
  }, [own.shown?.query]);

  const failure = own.failure || scoped.failure;
  if (failure) {
    const onClick = () => [own.retry(), scoped.retry()];
    return h(
      "div",
      { className: "message", role: "alert" },
      h("p", null, failure),
      h("button", { type: "button", className: "button", onClick }, say("retry")),
    );
  }
  if (!own.shown?.outcome) return null;
  const { areas: ids, warnings } = own.shown;
  const choose = (/** @type {string} */ area) => setScope({ query, area });
  const isStale = scoped.shown?.query !== queryOf(chosen, edits);
  return h(
    "div",
    { className: "region", "data-dash-is-loading": isStale || undefined }, // fades, as others do
    h(
      "div",
      { className: "outcomes" },
      h(
        "div",
        { className: "outcomes-top" },
        h("h3", { className: "step" }, title),
        ids.length > 1 && h(Scopes, { label, ids, chosen, choose }),
      ),
      warnings.length > 0 &&
        h(
          "ul",
          { className: "warnings" },
          warnings.map((text) => h("li", { key: text }, text)),
        ),
      outcome,
    ),
    downloads,
  );
}
