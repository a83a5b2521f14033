import fc from "fast-check";
import { expect, test } from "vitest";
import { fromFragment, toFragment } from "../src/scenario/link.js";
import { FIRST_SCENARIO } from "../src/scenario/scenario.js";

test("any ids, weights and zones come back from a link", () => {
  const text = fc.string({
    unit: fc.integer({ min: 0, max: 0xffff }).map((unit) => String.fromCharCode(unit)),
    minLength: 1,
  });
  const node = fc.record({
    id: text,
    weight: fc.double({ min: 0.001, max: 1e6, noNaN: true }),
    zone: fc.string(),
  });
  const property = fc.property(fc.uniqueArray(node, { minLength: 1, selector: ({ id }) => id }), (nodes) => {
    const scenario = { ...FIRST_SCENARIO, nodes };
    expect(fromFragment(new URL(toFragment(scenario), "http://localhost").hash)).toEqual({ scenario });
  });
  fc.assert(property, { seed: 1 });
});

test("a link that was written by hand opens", () => {
  const { scenario } = fromFragment(
    '#keys=zipf&nodes=["a",{"id":"b","weight":2}]&change={"kind":"remove","node":1}',
  );
  expect(scenario).toMatchObject({ keys: "zipf", nodes: [{ id: "a" }, { weight: 2 }], change: { node: 1 } });
});

test.each([
  ["count=1e99", /count: Use a whole number from 1 to 10,000,000/],
  ["replicas=-1", /replicas: Use a whole number/],
  ["keys=%E0%A4%A", /keys: Use one of/],
  ['nodes=["a","b', /nodes: Use a list/],
  ["nodes=[]", /at least one node/],
  ['nodes=["a","a"]', /its own id/],
  ["nodes=[null]", /nodes\.0/],
  ['nodes=[{"id":"a","weight":1e999}]', /nodes\.0\.weight/],
  [`nodes=["${"a".repeat(256)}"]`, /at most 255/],
  [`nodes=${JSON.stringify(Array(1001).fill("a"))}`, /at most 1,000 nodes/],
  [`nodes=${"[".repeat(100_000)}${"]".repeat(100_000)}`, /nodes\.0/],
  ['change={"kind":"remove","node":8}', /not in the list/],
  ["colour=red", /colour: .*no setting/],
  ['__proto__={"count":1}', /no setting/],
  ["x".repeat(2_000_001), /longer than/],
])("bad link %# is refused with its cause", (fragment, cause) => {
  expect(fromFragment(`#${fragment}`)).toEqual({
    scenario: FIRST_SCENARIO,
    problem: expect.stringMatching(cause),
  });
});
