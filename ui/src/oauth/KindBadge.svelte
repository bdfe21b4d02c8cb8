<script lang="ts">
  import type { ClientKind } from "@/api";
  import { Laptop } from "@/icons";
  import { Badge } from "@/widgets";
  import { KINDS } from "./looks";

  const { kind, local }: { kind: ClientKind; local?: boolean } = $props();
  const { label, tone, icon, trust } = $derived(KINDS[kind]);
</script>

{#if local}
  <Badge
    label="Local CIMD"
    icon={Laptop}
    title="A local or built-in document stands in for its URL"
  />
{:else}
  <Badge {label} {tone} {icon} title={trust} />
{/if}
