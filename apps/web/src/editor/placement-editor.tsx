import type { VNode } from "preact";
import { DIALECTS, HASH_TYPES, RULES } from "../scenario/scenario.js";
import { Check, Select } from "../ui/choices.js";
import { Field } from "../ui/field.js";
import type { EditorProps } from "./editor.js";

const asOptions = <Value extends string>(values: readonly Value[]): [Value, string][] =>
  values.map((value) => [value, value]);

export function PlacementEditor({ scenario, edit }: EditorProps): VNode {
  const { replicas, points, spreadZones, dialect, hashType, diverseReplicas } = scenario;
  return (
    <section>
      <h2>Placement</h2>
      <div class="row">
        <Field
          label="Replicas"
          value={replicas}
          rule={RULES.replicas}
          onChange={(replicas) => edit({ replicas })}
        />
        <Field
          label="Ring points"
          value={points}
          rule={RULES.points}
          onChange={(points) => edit({ points })}
        />
      </div>
      <Check
        label="Spread replicas over zones"
        checked={spreadZones}
        onChange={(spreadZones) => edit({ spreadZones })}
      />
      <details class="folded">
        <summary>Graphite settings</summary>
        <div class="row">
          <Select
            label="Relay"
            options={asOptions(DIALECTS)}
            value={dialect}
            onChange={(dialect) => edit({ dialect, diverseReplicas: dialect === "carbon" })}
          />
          <Select
            label="Hash"
            options={asOptions(HASH_TYPES)}
            value={hashType}
            onChange={(hashType) => edit({ hashType })}
          />
        </div>
        <Check
          label="One replica a host"
          checked={diverseReplicas}
          onChange={(diverseReplicas) => edit({ diverseReplicas })}
        />
      </details>
    </section>
  );
}
