<script lang="ts" generics="T">
  import type { Choice } from "../types";

  interface Props {
    label: string;
    choices: Choice<T>[];
    value: T;
  }

  let { label, choices, value = $bindable() }: Props = $props();
  const name = $props.id();
</script>

<div class="segmented" role="radiogroup" aria-label={label}>
  {#each choices as choice (choice.label)}
    <label>
      <input
        type="radio"
        {name}
        checked={choice.value === value}
        onchange={() => (value = choice.value)}
      />
      {choice.label}
    </label>
  {/each}
</div>

<style>
  .segmented {
    display: flex;
    flex: none;
    width: fit-content;
    height: var(--control);
    padding: 2px;
    border-radius: var(--radius);
    background: var(--hover);
    box-shadow: inset 0 0 0 1px var(--line);
  }

  label {
    position: relative;
    display: flex;
    align-items: center;
    padding: 0 9px;
    border-radius: var(--radius-s);
    color: var(--muted);
    font-size: var(--text-s);
    font-weight: var(--medium);
    white-space: nowrap;

    &:hover,
    &:has(:checked) {
      color: var(--text);
    }

    &:has(:checked) {
      background: var(--raised);
      box-shadow: 0 0 0 1px var(--line-strong);
    }
  }

  input {
    position: absolute;
    inset: 0;
    width: 100%;
    height: 100%;
    border-radius: inherit;
    appearance: none;
  }
</style>
