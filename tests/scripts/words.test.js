import assert from "node:assert/strict";
import { test } from "node:test";
import { fill } from "../../assets/model/words.js";
import { open } from "./page.js";

test("numbers take the page's marks, and years none", () => {
  const values = { count: 4545.5, year: "2018" };
  open({}, "en");
  assert.equal(fill("{count} {year}", values), "4,545.5 2018");
  open({}, "fr");
  assert.equal(fill("{count} {year}", values), "4\u202f545,5 2018");
});

test("a visitor's text stays as typed", () => {
  open();
  assert.equal(fill("“{text}” {count}", { text: "$& {count}", count: 0 }), "“$& {count}” 0");
});
