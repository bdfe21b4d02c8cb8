<script lang="ts">
  import type { Snippet } from "svelte";

  const { name, children }: { name: string; children: Snippet } = $props();
</script>

<dt class="muted">{name}</dt>
<dd>{@render children()}</dd>
