<script lang="ts">
  import type { ClientKind } from "@/api";
  import { Laptop, Stamp } from "@/icons";
  import { Badge } from "@/widgets";
  import { KINDS } from "./looks";

  interface Props {
    kind: ClientKind;
    local?: boolean;
    publisher?: string;
  }

  const { kind, local, publisher }: Props = $props();
  const { label, tone, icon, trust } = $derived(KINDS[kind]);
</script>

{#if local}
  <Badge
    label="Local CIMD"
    icon={Laptop}
    title="A local or built-in document stands in for its URL"
  />
{:else if publisher}
  <Badge {label} tone="good" icon={Stamp} title="Verified by {publisher}" />
{:else}
  <Badge {label} {tone} {icon} title={trust} />
{/if}
