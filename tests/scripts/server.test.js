import assert from "node:assert/strict";
import { test } from "node:test";
import { reasonFor, requestJson } from "../../assets/model/server.js";
import { notify, state } from "../../assets/model/state.js";
import { open } from "./page.js";

test("the server's own refusal is shown, and nobody else's", async () => {
  const { requests } = open();
  const reasons = Promise.all([1, 2, 3].map(() => requestJson("data/table").catch(reasonFor)));
  requests[0].answer("Too many refits.", 503, "text/plain; charset=utf-8");
  requests[1].answer("<h1>Bad gateway</h1>", 502, "text/html");
  requests[2].reject(new TypeError("Failed to fetch"));
  assert.deepEqual(await reasons, ["Too many refits.", "No answer.", "No answer."]);
});

test("a script's own error goes to the console, not to the visitor", (context) => {
  open();
  const logged = context.mock.method(console, "error", () => {});
  assert.equal(reasonFor(new TypeError("x is undefined")), "Broken.");
  assert.equal(logged.mock.callCount(), 1);
});

test("every request says once what the whole page depends on", () => {
  const { requests } = open({ edition: "second" });
  requestJson("data/progress");
  requestJson("data/view?edition=third");
  assert.deepEqual(
    requests.map(({ path }) => path),
    ["data/progress?edition=second", "data/view?edition=third"],
  );
});

test("the three latest notices are kept, each once", () => {
  open();
  for (const text of "abcbd") notify(text);
  assert.deepEqual(state.notices, ["c", "b", "d"]);
});
