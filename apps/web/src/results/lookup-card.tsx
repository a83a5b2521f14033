import type { VNode } from "preact";
import * as v from "valibot";
import { Card } from "../ui/card.js";
import { Field } from "../ui/field.js";
import type { Lookup } from "../work/messages.js";
import { StrategyName } from "./strategy.js";

const KEY = v.pipe(v.string(), v.maxLength(10_000, "Use at most 10,000 characters."));

export function LookupCard(props: {
  lookup: Lookup | undefined;
  typedKey: string;
  onKey: (key: string) => void;
}): VNode {
  const { lookup, typedKey, onKey } = props;
  return (
    <Card title="Find a key">
      <Field label="Key" value={typedKey} rule={KEY} onChange={onKey} />
      <table class="places" aria-busy={lookup?.key !== typedKey}>
        <thead>
          <tr>
            <th scope="col">Strategy</th>
            <th scope="col">{lookup && lookup.scenario.replicas > 1 ? "Owner, then replicas" : "Owner"}</th>
            <th scope="col">After the change</th>
          </tr>
        </thead>
        <tbody>
          {lookup?.places.map((place) => (
            <tr key={place.name}>
              <th scope="row">
                <StrategyName name={place.name} />
              </th>
              {"refusal" in place ? (
                <td colSpan={2} class="refused">
                  {place.refusal}
                </td>
              ) : (
                <>
                  <td>{chips(place.ids)}</td>
                  <td>{afterwards(place.ids, place.idsAfter)}</td>
                </>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </Card>
  );
}

function chips(ids: readonly string[]): VNode {
  return (
    <ol class="chips">
      {ids.map((id) => (
        <li key={id}>{id}</li>
      ))}
    </ol>
  );
}

function afterwards(ids: readonly string[], after: readonly string[] | undefined): VNode | string {
  if (after === undefined) return "cannot change";
  return after.length === ids.length && after.every((id, i) => id === ids[i]) ? "stays" : chips(after);
}
