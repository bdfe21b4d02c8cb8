export type * from "./types";

export { default as Code } from "./code/Code.svelte";
export { default as CodeEditor } from "./code/CodeEditor.svelte";
export { default as Diff } from "./code/Diff.svelte";

export { default as Button } from "./controls/Button.svelte";
export { default as Checkbox } from "./controls/Checkbox.svelte";
export { default as CopyButton } from "./controls/CopyButton.svelte";
export { default as Field } from "./controls/Field.svelte";
export { default as LimitField } from "./controls/LimitField.svelte";
export { default as Menu } from "./controls/Menu.svelte";
export { default as Search } from "./controls/Search.svelte";
export { default as Segmented } from "./controls/Segmented.svelte";
export { default as Select } from "./controls/Select.svelte";
export { default as Switch } from "./controls/Switch.svelte";
export { default as TextField } from "./controls/TextField.svelte";

export { default as Changes } from "./data/Changes.svelte";
export { default as ExternalLink } from "./data/ExternalLink.svelte";
export { default as Identifier } from "./data/Identifier.svelte";
export { default as Table } from "./data/Table.svelte";
export { default as Time } from "./data/Time.svelte";
export { default as TwoLines } from "./data/TwoLines.svelte";

export { default as Badge } from "./feedback/Badge.svelte";
export { default as Empty } from "./feedback/Empty.svelte";
export { default as FailureNotice } from "./feedback/FailureNotice.svelte";
export { default as Loaded } from "./feedback/Loaded.svelte";
export { default as Mark } from "./feedback/Mark.svelte";
export { default as Notice } from "./feedback/Notice.svelte";

export { default as Dialog } from "./layout/Dialog.svelte";
export { default as Disclosure } from "./layout/Disclosure.svelte";
export { default as Fact } from "./layout/Fact.svelte";
export { default as Facts } from "./layout/Facts.svelte";
export { default as Page } from "./layout/Page.svelte";
export { default as Pane } from "./layout/Pane.svelte";
export { default as Section } from "./layout/Section.svelte";
export { default as Split } from "./layout/Split.svelte";
export { default as Tabs } from "./layout/Tabs.svelte";
export { default as Toolbar } from "./layout/Toolbar.svelte";
export { default as Workbench } from "./layout/Workbench.svelte";
