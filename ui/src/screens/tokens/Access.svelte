<script lang="ts">
  const { scope, resources }: { scope: string; resources: string[] } = $props();
</script>

<div class="stack tight">
  <code class="truncate" title={scope}>{scope || "no scope"}</code>
  <code class="muted truncate" title={resources.join("\n")}>{resources.join(" ")}</code>
</div>
