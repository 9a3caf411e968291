import assert from "node:assert/strict";
import { test } from "node:test";
import * as areas from "../../assets/model/areas.js";
import "./page.js";

const found = (text, most = 8) => areas.search(text, most).map(({ id }) => id);

test("search puts whole names first, and larger areas before smaller", () => {
  assert.deepEqual(found("maputo"), ["MAP", "M~1", "CID"]);
  assert.deepEqual(found("maputo", 1), ["MAP"]);
});

test("search ignores accents, case and punctuation, and takes ids", () => {
  assert.deepEqual(found(" COTE D'IV"), ["CIV"]);
  assert.deepEqual(found("m~1"), ["M~1"]);
  assert.deepEqual(found("-"), ["XAI"]);
  assert.deepEqual(found("  "), []);
});

test("a place leaves out the total, and what is already on view", () => {
  assert.equal(areas.place("XAI"), "Gaza, Mozambique");
  assert.equal(areas.place("XAI", "MOZ"), "Gaza");
});

test("an area is mapped only at the levels that it has", () => {
  assert.deepEqual([...areas.get("CIV").levels], [0, 1]);
  assert.deepEqual([...areas.get("ALL").levels], [0, 1, 2]);
});
