<!-- @component A count that may be left out: `null` while empty, `NaN` while it is no count. -->
<script lang="ts">
  import TextField from "./TextField.svelte";

  interface Props {
    label: string;
    hint?: string;
    value: number | null;
  }

  let { label, hint, value = $bindable() }: Props = $props();
  let text = $state(value?.toString() ?? "");

  function read(typed: string) {
    text = typed;
    if (!typed.trim()) value = null;
    else value = /^[1-9]\d{0,8}$/.test(typed.trim()) ? Number(typed) : NaN;
  }
</script>

<TextField
  mono
  {label}
  {hint}
  placeholder="no limit"
  faults={Number.isNaN(value) ? [{ tone: "bad", text: "A whole number from 1, or nothing." }] : []}
  bind:value={() => text, read}
/>
