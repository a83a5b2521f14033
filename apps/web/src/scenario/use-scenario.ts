import { useCallback, useEffect, useState } from "preact/hooks";
import { fromFragment, toFragment } from "./link.js";
import type { Edit, Scenario } from "./scenario.js";

interface State {
  scenario: Scenario;
  /** Why the link was not used. */
  problem?: string;
  isEdited?: boolean;
}

/** Browsers limit how often a page may rewrite its address. */
const WRITE_DELAY = 200;

/** The scenario, kept in step with the address. A faulty address is left as it is until the first edit. */
export function useScenario(): [State, Edit] {
  const [state, setState] = useState<State>(() => fromFragment(location.hash));

  useEffect(() => {
    const read = (): void => setState(fromFragment(location.hash));
    addEventListener("hashchange", read);
    return () => removeEventListener("hashchange", read);
  }, []);

  useEffect(() => {
    if (!state.isEdited) return;
    const timer = setTimeout(() => history.replaceState(null, "", toFragment(state.scenario)), WRITE_DELAY);
    return () => clearTimeout(timer);
  }, [state]);

  const edit = useCallback<Edit>(
    (changes) => setState(({ scenario }) => ({ scenario: { ...scenario, ...changes }, isEdited: true })),
    [],
  );
  return [state, edit];
}

/** Differs between two scenarios only when their measurements would. */
export function measuredPart({ needs: _needs, ...rest }: Scenario): string {
  return JSON.stringify(rest);
}
