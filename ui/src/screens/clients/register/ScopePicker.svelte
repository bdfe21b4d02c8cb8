<script lang="ts">
  import { Plus } from "@/icons";
  import { live } from "@/state";
  import { words } from "@/text/words";
  import { Button, TextField, type Fault } from "@/widgets";

  let { scope = $bindable(), faults }: { scope: string | undefined; faults: Fault[] } = $props();
  const catalogue = live("list_scopes");

  const permissions = $derived(catalogue.value?.filter(({ tier }) => tier !== "identity") ?? []);
  const defaults = $derived(
    permissions.filter(({ tier }) => tier === "read").map(({ name }) => name),
  );
  const text = $derived(scope ?? defaults.join(" "));
  const others = $derived(permissions.filter(({ name }) => !words(text).includes(name)));
</script>

<div class="stack">
  <TextField
    mono
    label="Scopes"
    hint="With spaces between them. Identity scopes such as openid are always allowed."
    {faults}
    bind:value={() => text, (typed) => (scope = typed)}
  />
  {#if others.length}
    <div class="row wrap">
      {#each others as { name, description } (name)}
        <Button
          small
          icon={Plus}
          title={description}
          onclick={() => (scope = [...words(text), name].join(" "))}
        >
          <code>{name}</code>
        </Button>
      {/each}
    </div>
  {/if}
</div>
