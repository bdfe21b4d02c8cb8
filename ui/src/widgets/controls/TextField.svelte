<script lang="ts">
  import type { Choice, Fault } from "../types";
  import Field from "./Field.svelte";

  interface Props {
    label: string;
    value: string;
    hint?: string;
    faults?: Fault[];
    placeholder?: string;
    required?: boolean;
    disabled?: boolean;
    mono?: boolean;
    password?: boolean;
    suggestions?: Choice<string>[];
    /** Makes it a text area. */
    rows?: number;
  }

  let {
    label,
    value = $bindable(),
    hint,
    faults,
    mono,
    password,
    rows,
    suggestions,
    ...rest
  }: Props = $props();
  const shared = $derived({ class: ["input", { mono }], spellcheck: false, ...rest });
</script>

<Field {label} {hint} {faults}>
  {#snippet children(control)}
    {#if rows}
      <textarea {rows} bind:value {...shared} {...control}></textarea>
    {:else}
      <input
        type={password ? "password" : "text"}
        list={suggestions && `${control.id}-suggestions`}
        autocomplete={password ? "new-password" : "off"}
        bind:value
        {...shared}
        {...control}
      />
      {#if suggestions}
        <datalist id="{control.id}-suggestions">
          {#each suggestions as { value, label } (value)}<option {value}>{label}</option>{/each}
        </datalist>
      {/if}
    {/if}
  {/snippet}
</Field>
