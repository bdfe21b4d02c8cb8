<!-- @component A line of code, which wraps to the right of where it began. -->
<script lang="ts">
  import Highlighted from "./Highlighted.svelte";

  const { text, highlight }: { text: string; highlight?: boolean } = $props();
</script>

<span style:--indent="{Math.min(text.search(/\S|$/), 12) + 2}ch">
  {#if highlight}<Highlighted {text} />{:else}{text}{/if}
</span>

<style>
  span {
    display: block;
    padding-left: var(--indent);
    text-indent: calc(-1 * var(--indent));
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }
</style>
