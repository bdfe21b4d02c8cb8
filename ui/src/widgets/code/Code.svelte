<script lang="ts">
  import { visible } from "@/text/visible";
  import CopyButton from "../controls/CopyButton.svelte";
  import CodeLine from "./CodeLine.svelte";

  interface Props {
    text: string;
    /** Completes "Copy …". */
    what: string;
    highlight?: boolean;
  }

  const { text, what, highlight }: Props = $props();
  const lines = $derived(visible(text).split(/(?<=\n)/));
</script>

<div class="code">
  <pre class="grow">{#each lines as text, index (index)}<CodeLine {text} {highlight} />{/each}</pre>
  <CopyButton {text} {what} />
</div>

<style>
  .code {
    display: flex;
    padding: 6px 6px 6px var(--s3);
    border: var(--border);
    border-radius: var(--radius);
    background: var(--sunken);
  }

  pre {
    padding: 3px 0;
    line-height: 19px;
  }
</style>
