import assert from "node:assert/strict";
import { mock, test } from "node:test";
import { state } from "../../assets/model/state.js";
import * as view from "../../assets/model/view.js";
import { open } from "./page.js";

const STATED = "indicator=incidence&level=2&year=2001";

test("a link leaves out what goes without saying", () => {
  open({ within: "MOZ", area: "MOZ" });
  assert.equal(view.query(), `${STATED}&within=MOZ`);
  open({ within: "MOZ", area: "ALL", compare: ["GAZ", "a&b"], edit: ["XAI~refit~2000:5,6"] });
  assert.equal(
    view.query(),
    `${STATED}&within=MOZ&area=ALL&compare=GAZ&compare=a%26b&edit=XAI~refit~2000:5,6`,
  );
});

test("a parameter is stated when the one that it follows is not sent", () => {
  open({ within: "MOZ", area: "MOZ" });
  assert.equal(view.query(["area"]), "area=MOZ");
});

test("a parameter that no script names goes wherever its role is asked for", () => {
  open({ flavour: "mint", edition: "second" });
  assert.equal(view.query(["measure"]), "indicator=incidence&flavour=mint&edition=second");
  assert.equal(view.queryAbout("XAI"), "area=XAI&edition=second");
});

test("a change is one step of the history, and no change is none", () => {
  const { steps } = open();
  view.change({ tab: "table" });
  view.change({ tab: "table" });
  assert.deepEqual(steps, ["", `?${STATED}&tab=table`]);
  assert.equal(state.settled, state.view);
});

test("a change to what the whole page depends on loads another page", () => {
  const { steps, loaded } = open();
  view.change({ edition: "second" });
  assert.deepEqual([steps, loaded], [[""], [`?${STATED}&edition=second`]]);
});

test("a change mends what it leaves without meaning", () => {
  open({ statistic: "upper", compare: ["MOZ", "CIV", "MOZ"] });
  view.change({ within: "CIV", area: "CIV", indicator: "p_target" });
  const { level, compare, statistic } = state.view;
  assert.deepEqual([level, compare, statistic], [1, ["MOZ"], "mean"]);
});

test("the year reaches the URL once the slider rests, without a step", () => {
  const { steps } = open();
  view.setYear(1999);
  view.setYear(2000);
  assert.deepEqual([state.view.year, state.settled, steps], [2000, null, [""]]);
  mock.timers.tick(1000);
  assert.deepEqual(steps, ["?indicator=incidence&level=2&year=2000"]);
  assert.equal(state.settled.year, 2000);
});

test("a change just after the slider moved keeps that year for the way back", () => {
  const { steps } = open();
  view.setYear(2000);
  view.change({ level: 1 });
  assert.deepEqual(steps, [
    "?indicator=incidence&level=2&year=2000",
    "?indicator=incidence&level=1&year=2000",
  ]);
});

for (const [from, id, expected] of [
  [{ level: 0 }, "MOZ", ["MOZ", "MOZ", 1]],
  [{}, "XAI", ["GAZ", "XAI", 2]],
  [{ within: "MOZ" }, "XAI", ["MOZ", "XAI", 2]],
  [{ within: "MOZ" }, "LAG", ["CIV", "LAG", 1]],
]) {
  test(`going to ${id} from ${JSON.stringify(from)} brings it into sight`, () => {
    open(from);
    view.goTo(id);
    assert.deepEqual([state.view.within, state.view.area, state.view.level], expected);
  });
}

test("the answer about an address that the visitor has left is dropped", async () => {
  const { requests } = open();
  location.search = "?year=2000";
  view.readAddress();
  location.search = "?year=2001";
  await requests[0].answer({ view: { ...state.view, year: 2000 }, notices: [] });
  assert.equal(state.view.year, 2001);
});

test("an address with a part left out is corrected, and the notice kept", async () => {
  const { requests, steps } = open();
  view.readAddress();
  await requests[0].answer({ view: state.view, notices: ["Left out."] });
  assert.deepEqual([steps, state.notices], [[`?${STATED}`], ["Left out."]]);
});
