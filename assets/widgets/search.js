/* Find an area by name, to go there or to add it to the trend. */

import * as areas from "../model/areas.js";
import { notify, state } from "../model/state.js";
import * as view from "../model/view.js";
import { say } from "../model/words.js";
import { h } from "./react.js";

const MOST_MATCHES = 8;

/** @param {{label: string, purpose: "go" | "compare"}} properties */
export function AreaSearch({ label, purpose }) {
  const [text, setText] = React.useState("");
  const [active, setActive] = React.useState(0);
  const id = React.useId();
  const matches = React.useMemo(() => areas.search(text, MOST_MATCHES), [text]);

  /** @param {Area} area */
  function choose(area) {
    setText("");
    if (purpose === "go") return view.goTo(area.id);
    const compare = [...state.view.compare, area.id];
    if (compare.length > state.study.mostCompared) return notify(say("compareFull"));
    return view.change({ compare });
  }

  /** @param {React.KeyboardEvent} event */
  function onKeyDown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") setText("");
    if (!matches.length) return;
    if (event.key === "Enter") choose(matches[active]);
    if (step) {
      event.preventDefault();
      setActive((active + step + matches.length) % matches.length);
    }
  }

  /**
   * @param {Area} area
   * @param {number} index
   */
  const option = (area, index) =>
    h(
      "li",
      {
        key: area.id,
        id: `${id}-${index}`,
        role: "option",
        "aria-selected": index === active,
        onMouseMove: () => setActive(index),
        onMouseDown: (/** @type {React.MouseEvent} */ event) => event.preventDefault(), // or the box would close before the click
        onClick: () => choose(area),
      },
      h("span", null, area.name),
      h(
        "small",
        null,
        [state.study.kinds[area.level], areas.place(area.id)].filter(Boolean).join(" · "),
      ),
    );

  return h(
    "div",
    { className: `search search-${purpose} icon-search` },
    h("input", {
      type: "text",
      role: "combobox",
      value: text,
      placeholder: label,
      autoComplete: "off",
      spellCheck: false,
      "aria-label": label,
      "aria-autocomplete": "list",
      "aria-controls": id,
      "aria-expanded": matches.length > 0,
      "aria-activedescendant": matches.length ? `${id}-${active}` : undefined,
      onChange: (event) => {
        setText(event.target.value);
        setActive(0);
      },
      onBlur: () => setText(""),
      onKeyDown,
    }),
    h(
      "ul",
      { id, role: "listbox", className: "popup", hidden: !matches.length, "aria-label": label },
      matches.map(option),
    ),
    text.trim() &&
      !matches.length &&
      h("p", { className: "popup muted", role: "status" }, say("noMatch", { text })),
  );
}
