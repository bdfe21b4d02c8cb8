<script lang="ts">
  import type { Snippet } from "svelte";

  interface Props {
    checked: boolean;
    disabled?: boolean;
    children: Snippet;
  }

  let { checked = $bindable(), disabled, children }: Props = $props();
</script>

<label class="row">
  <input type="checkbox" bind:checked {disabled} />
  <span>{@render children()}</span>
</label>
