/* The grid of years. Plain inputs, as dash-ag-grid takes a paste only in its paid edition. */

import { fill } from "../model/words.js";
import { h, useElement } from "../widgets/react.js";

/**
 * @typedef {object} Table
 * @property {[column: string, name: string, unit: string][]} columns
 * @property {Words} words
 * @property {(request: DraftRequest) => Promise<void>} send
 */

/**
 * Enter and the arrows go up and down a column, as in a spreadsheet.
 * @param {HTMLInputElement} input
 * @param {number} by
 */
function step(input, by) {
  const column = [...(input.closest("table")?.querySelectorAll("input") ?? [])].filter(
    ({ name }) => name === input.name,
  );
  const next = column[column.indexOf(input) + by];
  if (next) next.focus();
  return next;
}

/** @param {{cell: DraftCell, column: string, label: string, describedBy?: string,
 *   enter: (text: string) => Promise<void>}} properties */
function Cell({ cell, column, label, describedBy, enter }) {
  const [typed, setTyped] = React.useState(/** @type {string | null} */ (null));
  const sent = React.useRef(/** @type {string | null} */ (null));
  const input = useElement(HTMLInputElement);
  React.useEffect(() => {
    if (typed === null && document.activeElement === input.current) input.current.select();
  }, [typed, cell.text]);

  async function commit() {
    if (typed === null || sent.current === typed) return;
    sent.current = typed;
    await enter(typed);
    sent.current = null;
    setTyped((now) => (now === typed ? null : now));
  }
  /** @param {React.KeyboardEvent} event */
  function onKeyDown(event) {
    const by = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") setTyped(null);
    if (!by) return;
    event.preventDefault();
    if (!step(input.current, by)) commit();
  }
  /** @param {React.ClipboardEvent} event */
  function onPaste(event) {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\r\n]/.test(text)) return;
    event.preventDefault();
    setTyped(null);
    enter(text);
  }
  return h("input", {
    ref: input,
    name: column,
    value: typed ?? cell.text,
    title: cell.was,
    className: cell.was ? "moved" : undefined,
    inputMode: column === "coverage" ? "text" : "decimal", // a number pad has no % key
    autoComplete: "off",
    "aria-label": label,
    "aria-invalid": cell.invalid,
    "aria-describedby": describedBy,
    onChange: ({ target }) => setTyped(target.value),
    onFocus: ({ target }) => target.select(),
    onBlur: commit,
    onKeyDown,
    onPaste,
  });
}

/** @param {Table & {row: DraftRow}} properties */
function Year({ row, columns, words, send }) {
  const messageId = React.useId();
  const { year, fault } = row;
  const message = fault ?? row.flag;
  const cells = columns.map(([column, name]) => {
    const cell = row.cells[column];
    return h(
      "td",
      { key: column },
      cell.fixed
        ? h("span", { className: cell.invalid ? "invalid" : undefined }, cell.text || "–")
        : h(Cell, {
            cell,
            column,
            label: fill(words.cell, { column: name, year }),
            describedBy: message ? messageId : undefined,
            enter: (text) => send({ action: { kind: "enter", year: Number(year), column, text } }),
          }),
    );
  });
  const restore = fill(words.restore, { year });
  const kinds = [
    row.future && "future",
    row.edited && "edited",
    fault ? "faulty" : message && "flagged",
  ];
  return h(
    "tbody",
    { className: kinds.filter(Boolean).join(" "), "data-year": year },
    h(
      "tr",
      null,
      h("th", { scope: "row" }, year),
      cells,
      h(
        "td",
        { className: "change" },
        h("span", { className: row.jump ? "jump" : undefined }, row.change),
      ),
      h(
        "td",
        { className: "restore" },
        (row.edited || fault) &&
          h("button", {
            type: "button",
            title: restore,
            "aria-label": restore,
            onClick: () => send({ action: { kind: "restore", year } }),
          }),
      ),
    ),
    message &&
      h(
        "tr",
        null,
        h(
          "td",
          { colSpan: columns.length + 3, className: "cell-message" },
          h("p", { id: messageId, role: fault ? "alert" : undefined }, message),
        ),
      ),
  );
}

/**
 * Scroll the grid alone, and only if that year is out of sight.
 * @param {HTMLElement} frame
 * @param {string} year
 * @param {number} [fromTop]
 */
function bringIntoSight(frame, year, fromTop) {
  const row = [...frame.querySelectorAll("tbody")].find((each) => each.dataset.year === year);
  if (!row) return;
  const top = row.offsetTop - frame.scrollTop;
  const hidden =
    top < (frame.querySelector("thead")?.offsetHeight ?? 0) ||
    top + row.offsetHeight > frame.clientHeight;
  if (hidden || fromTop) frame.scrollTop = row.offsetTop - frame.clientHeight * (fromTop ?? 0.3);
}

/** @param {Table & {rows: DraftRow[], reveal?: DraftRow}} properties */
export function ArtGrid({ rows, reveal, columns, words, send }) {
  const frame = useElement(HTMLDivElement);
  const firstFuture = rows.find((row) => row.future);
  React.useLayoutEffect(() => {
    bringIntoSight(frame.current, (firstFuture ?? rows[rows.length - 1]).year, 0.7);
  }, []);
  React.useLayoutEffect(() => {
    // Someone who is typing is already looking at the right place.
    const typing = frame.current.contains(document.activeElement);
    if (reveal && (reveal.fault || !typing)) bringIntoSight(frame.current, reveal.year);
  }, [reveal]);
  return h(
    "div",
    { className: "art-grid", ref: frame },
    h(
      "table",
      { "aria-label": words.entries },
      h(
        "thead",
        null,
        h(
          "tr",
          null,
          h("th", null, words.year),
          columns.map(([column, name, unit]) =>
            h("th", { key: column }, name, h("small", null, unit)),
          ),
          h("th", { className: "change" }, words.change),
          h("td", { className: "restore" }),
        ),
      ),
      rows.map((row) =>
        h(
          React.Fragment,
          { key: row.year },
          row === firstFuture &&
            h(
              "tbody",
              { className: "plan" },
              h(
                "tr",
                null,
                h(
                  "td",
                  { colSpan: columns.length + 3 },
                  h("b", null, words.plan),
                  " ",
                  words.planExplained,
                ),
              ),
            ),
          h(Year, { row, columns, words, send }),
        ),
      ),
    ),
  );
}
