<script lang="ts">
  import type { Snapshot } from "@/api";
  import { reindented } from "@/text/json";
  import { Checkbox, Code } from "@/widgets";

  const { snapshot }: { snapshot: Snapshot } = $props();
  let exact = $state(false);
</script>

<div class="stack">
  <Code highlight text={exact ? snapshot.body : reindented(snapshot.body)} what="document" />
  <Checkbox bind:checked={exact}><span class="muted">Exactly as received</span></Checkbox>
</div>
