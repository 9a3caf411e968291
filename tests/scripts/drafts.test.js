import assert from "node:assert/strict";
import { test } from "node:test";
import * as drafts from "../../assets/model/drafts.js";
import { state } from "../../assets/model/state.js";
import { open, settle } from "./page.js";

const draft = (code, edits = []) => ({ code, mode: "refit", rows: [], edits });
const carried = (request) => JSON.parse(request.options.body.get("draft"));

test("each request waits for the draft that the one before it returns", async () => {
  const { requests } = open();
  drafts.send("XAI");
  drafts.send("XAI");
  await settle();
  assert.equal(requests.length, 1);
  drafts.set("XAI", { mode: "what_if" });
  await requests[0].answer(draft("one"));
  assert.deepEqual(carried(requests[1]), { code: "one", mode: "what_if" });
  await requests[1].answer(draft("two"));
});

test("a refused run keeps the draft and the view, and the next one goes through", async () => {
  const { requests } = open();
  drafts.set("XAI", draft("typed"));
  drafts.send("XAI", { run: true });
  drafts.send("XAI", { run: true });
  await settle();
  await requests[0].answer("Busy.", 503, "text/plain");
  const { code, refusal } = state.drafts.XAI;
  assert.deepEqual([code, refusal, state.view.edit], ["typed", "Busy.", []]);
  await requests[1].answer(draft("typed", ["XAI~refit~2000:5"]));
  assert.deepEqual([state.drafts.XAI.refusal, state.view.edit], [null, ["XAI~refit~2000:5"]]);
});

test("a reset removes that district's edit alone, even with a tilde in its id", async () => {
  const { requests } = open({ edit: ["M~1~refit~2000:5", "XAI~refit~2000:5"] });
  drafts.reset("M~1");
  await settle();
  assert.deepEqual(state.view.edit, ["XAI~refit~2000:5"]);
  await requests[0].answer(draft(""));
});
