/* The hierarchy of areas, and search by name. */

/** @type {Map<string | null, Area>} */
const byId = new Map();

/** @param {AreaRow[]} rows Each after its parent. */
export function load(rows) {
  for (const [id, name, level, parentId, folded] of rows) {
    const parent = byId.get(parentId);
    const area = { id, name, level, parent, folded, children: [], levels: new Set() };
    byId.set(id, area);
    parent?.children.push(area);
    /** @type {Area | undefined} */
    let above = area;
    for (; level >= 0 && above && !above.levels.has(level); above = above.parent) {
      above.levels.add(level);
    }
  }
}

/** @param {string} id Of an area of the study: the server has checked those in the URL. */
export const get = (id) => /** @type {Area} */ (byId.get(id));

/**
 * From the top area down to this one.
 * @param {string} id
 * @returns {Area[]}
 */
export function path(id) {
  const area = get(id);
  return area.parent ? [...path(area.parent.id), area] : [area];
}

/**
 * @param {string} outerId
 * @param {string} id
 */
export const contains = (outerId, id) => path(id).some((area) => area.id === outerId);

/**
 * Where an area lies, as in "Gaza, Mozambique".
 * @param {string} id
 * @param {string} [within] An area that goes without saying, as do those above it.
 */
export function place(id, within) {
  const known = within === undefined ? -1 : Math.max(-1, get(within).level);
  const above = path(id)
    .slice(0, -1)
    .filter((area) => area.level > known);
  return above
    .reverse()
    .map((area) => area.name)
    .join(", ");
}

/** @param {string} text */
export const fold = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

/**
 * Whole names first, then beginnings, then any part; larger areas before smaller.
 * @param {string} text
 * @param {number} most
 */
export function search(text, most) {
  const typed = text.trim().toLowerCase();
  const wanted = fold(text);
  if (!typed) return [];
  /** @param {Area} area */
  const closeness = ({ id, name, folded }) => {
    const spellings = wanted ? [folded, fold(name)] : [];
    if (spellings.includes(wanted) || id.toLowerCase() === typed) return 3;
    if (spellings.some((spelling) => spelling.startsWith(wanted))) return 2;
    const inside = spellings.some((spelling) => spelling.includes(wanted));
    return inside || name.toLowerCase().includes(typed) ? 1 : 0;
  };
  return [...byId.values()]
    .map((area) => ({ area, score: closeness(area) }))
    .filter(({ score }) => score)
    .sort((a, b) => b.score - a.score || a.area.level - b.area.level)
    .slice(0, most)
    .map(({ area }) => area);
}
