<script lang="ts">
  import { untrack } from "svelte";
  import { call, type Gateway } from "@/api";
  import { route, toast } from "@/state";
  import { Dialog, TextField } from "@/widgets";
  import { parseRules, writeRules } from "./rules";

  const { gateway, onclose }: { gateway?: Gateway; onclose: () => void } = $props();
  const form = $state(
    untrack(() => ({
      name: gateway?.name ?? "",
      url: gateway?.url ?? "",
      scope: gateway?.scope ?? "",
      rules: writeRules(gateway?.tools ?? {}),
    })),
  );

  async function run() {
    const { rules, ...members } = form;
    const saved = await call(gateway ? "edit_gateway" : "add_gateway", {
      gateway: { ...members, tools: parseRules(rules) },
    });
    toast("Saved the gateway.");
    route.set({ name: saved.name });
  }
</script>

<Dialog
  title={gateway ? `Edit ${gateway.name}` : "Add a gateway"}
  submit={{ label: "Save", run }}
  {onclose}
>
  {#if !gateway}
    <TextField
      mono
      required
      label="Name"
      hint="It is served at /gateway/{form.name.trim().toLowerCase() || 'NAME'}."
      bind:value={form.name}
    />
  {/if}
  <TextField
    mono
    required
    label="Your server"
    placeholder="http://localhost:3000/mcp"
    bind:value={form.url}
  />
  <TextField
    mono
    label="Scopes for every request"
    placeholder="any token will do"
    bind:value={form.scope}
  />
  <TextField
    mono
    rows={3}
    label="More scopes for a tool"
    placeholder="write_file = mcp:write"
    hint="One tool on each line."
    bind:value={form.rules}
  />
</Dialog>
