/* Draws the server's components with React alone.
 *
 * Dash would take longer over a result than the refit does, and would build each chart anew.
 */

import { h, useElement } from "../widgets/react.js";

/**
 * A component as Dash spells it, text, or a list of them.
 * @typedef {{type: string, namespace: string, props: Record<string, unknown>}} Component
 * @typedef {Component | string | number | null | undefined} Leaf
 * @typedef {Leaf | Leaf[]} Tree
 */

/**
 * What Dash and atlas.js put on the page.
 * @typedef {object} Globals
 * @property {{react(plot: Element, figure: object): void, purge(plot: Element): void}} [Plotly]
 * @property {string} _dashPlotlyJSURL
 * @property {Record<string, React.FunctionComponent>} hivatlas_widgets
 */
const page = /** @type {Globals} */ (/** @type {unknown} */ (window));

/** @type {Promise<void> | undefined} */
let plotlyLoading;

/** If it fails, the page says so, and the next chart tries again. */
function loadPlotly() {
  plotlyLoading ??= new Promise((resolve) => {
    const script = Object.assign(document.createElement("script"), { src: page._dashPlotlyJSURL });
    script.onload = () => resolve();
    script.onerror = () => {
      plotlyLoading = undefined;
    };
    document.body.append(script);
  });
  return plotlyLoading;
}

/** @param {{id: string, figure: {data: object[], layout: object}, config: object}} properties */
function Graph({ id, figure, config }) {
  const plot = useElement(HTMLDivElement);
  const [width, setWidth] = React.useState(0);
  const [loaded, setLoaded] = React.useState(Boolean(page.Plotly));
  React.useLayoutEffect(() => {
    const element = plot.current;
    // A hidden tab has no width, and keeps its charts as they were.
    const observer = new ResizeObserver(() => setWidth((before) => element.clientWidth || before));
    observer.observe(element);
    return () => {
      observer.disconnect();
      page.Plotly?.purge(element);
    };
  }, []);
  React.useLayoutEffect(() => {
    if (!loaded) loadPlotly().then(() => setLoaded(true));
    if (!width) return;
    const { data, layout } = structuredClone(figure); // plotly writes into what it is given
    page.Plotly?.react(plot.current, { data, layout: { ...layout, width }, config });
  }, [figure, width, loaded]);
  return h("div", { id }, h("div", { ref: plot }));
}

/**
 * Like parts of two trees stay the same elements, if they are in the same place.
 * @param {Tree} tree
 * @returns {Children}
 */
export function drawn(tree) {
  if (Array.isArray(tree)) return h(React.Fragment, null, ...tree.map(drawn));
  if (typeof tree !== "object" || tree === null) return tree;
  const { children, ...properties } = tree.props;
  const kind = {
    dash_html_components: tree.type.toLowerCase(),
    dash_core_components: /** @type {React.FunctionComponent} */ (Graph),
    hivatlas_widgets: page.hivatlas_widgets[tree.type],
  }[tree.namespace];
  if (!kind) throw new Error(`${tree.namespace}.${tree.type} can only be drawn by Dash`);
  return h(kind, properties, drawn(/** @type {Tree} */ (children)));
}
