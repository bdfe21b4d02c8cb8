<!-- @component A table cell with a name above a detail. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import { visible } from "@/text/visible";

  interface Props {
    title: string;
    detail: string;
    mono?: boolean;
    /** Badges beside the title. */
    children?: Snippet;
  }

  const { title, detail, mono, children }: Props = $props();
</script>

<div class="stack tight grow">
  <div class="row"><bdi class="medium truncate">{visible(title)}</bdi>{@render children?.()}</div>
  <div class={["muted small truncate", { mono }]} title={visible(detail)}>{visible(detail)}</div>
</div>
