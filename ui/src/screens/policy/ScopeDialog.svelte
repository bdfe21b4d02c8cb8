<script lang="ts">
  import { untrack } from "svelte";
  import type { PolicyChange, ScopeRow, Tier } from "@/api";
  import { TIERS } from "@/oauth";
  import { Field, Select, TextField } from "@/widgets";
  import PolicyDialog from "./PolicyDialog.svelte";

  const CHOICES = (["read", "write", "privileged"] as Tier[]).map((value) => ({
    value,
    label: TIERS[value].label,
  }));

  const { scope, onclose }: { scope?: ScopeRow; onclose: () => void } = $props();
  const form = $state(
    untrack(() => ({
      name: scope?.name ?? "",
      tier: scope?.tier ?? "read",
      description: scope?.description ?? "",
    })),
  );

  const changes = $derived.by((): PolicyChange[] => {
    const [name, description] = [form.name.trim(), form.description.trim() || null];
    return name ? [{ change: "put_scope", name, tier: form.tier, description }] : [];
  });
</script>

<PolicyDialog
  title={scope ? `Edit ${scope.name}` : "Add a scope"}
  action="Save"
  {changes}
  {onclose}
>
  <div class={{ pair: !scope }}>
    {#if !scope}<TextField
        mono
        required
        label="Name"
        placeholder="files:read"
        bind:value={form.name}
      />{/if}
    <Field label="Tier" hint="By default CIMD gets read; DCR read and write.">
      {#snippet children(control)}<Select
          {...control}
          choices={CHOICES}
          bind:value={form.tier}
        />{/snippet}
    </Field>
  </div>
  <TextField
    label="Description"
    hint="What the consent page says that it allows."
    bind:value={form.description}
  />
</PolicyDialog>
