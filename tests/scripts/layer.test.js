import assert from "node:assert/strict";
import { test } from "node:test";
import * as layer from "../../assets/model/layer.js";
import { state, update } from "../../assets/model/state.js";
import * as view from "../../assets/model/view.js";
import { open } from "./page.js";

const sent = (title) => ({
  title,
  baseline: state.progress.version,
  ids: ["XAI", "CID"],
  fixed: ["00", "1/"].map((classes) => ({ legend: 0, classes })),
  fitted: ["01", "0/"].map((classes) => ({ legend: 1, classes })),
  legends: [
    [{ colour: "pale" }, { colour: "dark" }],
    [{ colour: "low" }, { colour: "high" }],
  ],
  noEstimate: { colour: "grey" },
});

const page = open({ indicator: "first" });
layer.start();
layer.retry();
await page.requests[1].answer({ ids: [] }); // the boundaries, which are kept from here on

test("the slower answer to an earlier choice does not replace the map", async () => {
  const { requests } = open({ indicator: "slow" });
  view.change({ indicator: "quick" });
  await requests[1].answer(sent("quick"));
  await requests[0].answer(sent("slow"));
  assert.deepEqual([state.layer.title, state.loading], ["quick", false]);
});

test("another year or tab needs no request, and another measure does", async () => {
  const { requests } = open({ indicator: "years" });
  await requests[0].answer(sent("years"));
  const colours = () => ["XAI", "CID"].map((id) => layer.colourOf(state.layer, id));
  assert.deepEqual(colours(), ["dark", "grey"]);
  view.change({ year: 2000, tab: "table" });
  assert.deepEqual([colours(), requests.length], [["pale", "pale"], 1]);
  view.change({ flavour: "mint" });
  assert.match(requests[1].path, /^data\/layer\?.*flavour=mint/);
});

test("fitted classes give way to the fixed ones while the timeline plays", async () => {
  const { requests } = open({ indicator: "fitted", year: 2000, classes: "year" });
  await requests[0].answer(sent("fitted"));
  assert.deepEqual(layer.coloursOf(state.layer), ["low", "high"]);
  update({ playing: true });
  assert.deepEqual(layer.coloursOf(state.layer), ["pale", "pale"]);
  update({ playing: false });
});

test("a country that finishes is fetched without hiding the map", async () => {
  const { requests } = open({ indicator: "fitting" });
  await requests[0].answer(sent("before"));
  update({ progress: { version: "2" } });
  assert.deepEqual([state.layer.title, state.loading], ["before", false]);
  await requests[1].answer(sent("after"));
  assert.equal(state.layer.title, "after");
});

test("a failure leaves no stale map, and is not kept", async () => {
  const { requests } = open({ indicator: "refused" });
  await requests[0].answer("Busy.", 503, "text/plain");
  assert.deepEqual([state.layer, state.failure], [null, "Busy."]);
  layer.retry();
  await requests[1].answer(sent("at last"));
  assert.deepEqual([state.layer.title, state.failure], ["at last", null]);
});
