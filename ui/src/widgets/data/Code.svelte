<script lang="ts">
  import CopyButton from "../controls/CopyButton.svelte";
  import Highlighted from "./Highlighted.svelte";

  interface Props {
    text: string;
    /** Completes "Copy …". */
    what: string;
    highlight?: boolean;
  }

  const { text, what, highlight }: Props = $props();
</script>

<div class="code">
  <pre class="grow">{#if highlight}<Highlighted {text} />{:else}{text}{/if}</pre>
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
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }
</style>
