/* The hierarchy of areas, and search by name. */
"use strict";

hivatlas.areas = (() => {
  const byId = new Map();

  function load(rows) {
    for (const [id, name, level, parentId, folded] of rows) {
      const parent = byId.get(parentId);
      const area = { id, name, level, parent, folded, children: [], levels: new Set() };
      byId.set(id, area);
      parent?.children.push(area);
      if (level >= 0) path(id).forEach((above) => above.levels.add(level));
    }
  }

  /** From the top area down to this one. */
  function path(id) {
    const area = byId.get(id);
    return area.parent ? [...path(area.parent.id), area] : [area];
  }

  /** Where an area lies, as in "Gaza, Mozambique"; `within` an area, that much goes without saying. */
  function place(id, within) {
    const known = Math.max(-1, byId.get(within)?.level ?? -1);
    const above = path(id).slice(0, -1).filter((area) => area.level > known);
    return above.reverse().map((area) => area.name).join(", ");
  }

  const fold = (text) =>
    text.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

  /** Whole names first, then beginnings, then any part; larger areas before smaller. */
  function search(text, most) {
    const typed = text.trim().toLowerCase();
    const wanted = fold(text);
    if (!typed) return [];
    const closeness = ({ id, name, folded }) => {
      const spellings = wanted ? [folded, fold(name)] : [];
      if (spellings.includes(wanted) || id.toLowerCase() === typed) return 3;
      if (spellings.some((spelling) => spelling.startsWith(wanted))) return 2;
      return spellings.some((spelling) => spelling.includes(wanted)) ||
        name.toLowerCase().includes(typed) ? 1 : 0;
    };
    return [...byId.values()]
      .map((area) => ({ area, score: closeness(area) }))
      .filter(({ score }) => score)
      .sort((a, b) => b.score - a.score || a.area.level - b.area.level)
      .slice(0, most)
      .map(({ area }) => area);
  }

  return {
    load,
    path,
    place,
    fold,
    search,
    get: (id) => byId.get(id),
    contains: (outerId, id) => path(id).some((area) => area.id === outerId),
  };
})();
