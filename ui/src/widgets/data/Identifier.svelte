<script lang="ts">
  import { visible } from "@/text/visible";
  import CopyButton from "../controls/CopyButton.svelte";

  const { text, what }: { text: string; what: string } = $props();
</script>

<span class="identifier">
  <code class="truncate" title={visible(text)}>{visible(text)}</code>
  <CopyButton {text} {what} />
</span>

<style>
  .identifier {
    display: flex;
    align-items: center;
    gap: 2px;
    min-width: 0;
    height: 20px;
  }
</style>
