import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { OwnKeys } from "../scenario/own-keys.js";
import type { Edit, Scenario } from "../scenario/scenario.js";
import { ChangeEditor } from "./change-editor.js";
import { KeysEditor } from "./keys-editor.js";
import { NodesEditor } from "./nodes-editor.js";
import { PlacementEditor } from "./placement-editor.js";

export interface EditorProps {
  scenario: Scenario;
  edit: Edit;
}

export interface OwnKeysProps {
  ownKeys: OwnKeys;
  onOwnKeys: (ownKeys: OwnKeys) => void;
}

/** The width from which layout.css puts the editor beside the results. */
const WIDE = "(min-width: 960px)";

/** On a narrow screen it starts folded, so that the results come first. */
export function Editor(props: EditorProps & OwnKeysProps): VNode {
  const [isOpen, setOpen] = useState(() => matchMedia(WIDE).matches);
  useEffect(() => {
    const query = matchMedia(WIDE);
    query.onchange = () => query.matches && setOpen(true);
    return () => {
      query.onchange = null;
    };
  }, []);
  return (
    <aside class="editor" aria-label="Scenario">
      <details open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>Edit the nodes, keys and change</summary>
        <NodesEditor {...props} />
        <KeysEditor {...props} />
        <ChangeEditor {...props} />
        <PlacementEditor {...props} />
      </details>
    </aside>
  );
}
