<script lang="ts">
  import { untrack } from "svelte";
  import { call, type Purpose, type TrustedIssuer } from "@/api";
  import { toast } from "@/state";
  import { jsonOrText, pretty } from "@/text/json";
  import { lines } from "@/text/words";
  import { Dialog, Field, Select, TextField } from "@/widgets";
  import { PURPOSES } from "./purposes";

  const CHOICES = Object.entries(PURPOSES).map(([value, { label }]) => ({
    value: value as Purpose,
    label,
  }));

  const { entry, onclose }: { entry?: TrustedIssuer; onclose: () => void } = $props();
  const form = $state(
    untrack(() => ({
      issuer: entry?.issuer ?? "",
      purpose: entry?.purpose ?? "workload",
      keys: entry?.jwks ? pretty(entry.jwks) : "",
      subjects: entry?.subjects.join("\n") ?? "",
      resources: entry?.resources.join("\n") ?? "",
      scope: entry?.scope ?? "",
    })),
  );
  const isWorkload = $derived(form.purpose === "workload");

  async function run() {
    const { issuer, purpose, keys, subjects, resources, scope } = form;
    const rules =
      purpose === "statement"
        ? { subjects: [], resources: [], scope: "" }
        : { subjects: lines(subjects), resources: lines(resources), scope };
    const jwks = keys.trim() ? jsonOrText(keys) : null;
    await call(entry ? "edit_issuer" : "add_issuer", {
      entry: { issuer: issuer.trim(), purpose, jwks, ...rules },
    });
    toast("Saved the issuer.");
  }
</script>

<Dialog
  title={entry ? `Edit ${entry.issuer}` : "Trust an issuer"}
  submit={{ label: "Save", run }}
  {onclose}
>
  {#if !entry}
    <TextField
      mono
      required
      label="Issuer"
      hint="The iss of its JWTs, exactly."
      bind:value={form.issuer}
    />
    <Field label="Trusted for" hint={PURPOSES[form.purpose].effect}>
      {#snippet children(control)}<Select
          {...control}
          choices={CHOICES}
          bind:value={form.purpose}
        />{/snippet}
    </Field>
  {/if}
  {#if form.purpose !== "statement"}
    <TextField
      mono
      rows={2}
      required={isWorkload}
      label="Subjects"
      placeholder={isWorkload ? "repo:acme/app:*" : "any"}
      hint="One on each line. * is any text."
      bind:value={form.subjects}
    />
    <div class="pair">
      <TextField mono rows={2} label="Resources" placeholder="any" bind:value={form.resources} />
      <TextField
        mono
        rows={2}
        label="Scopes"
        placeholder={isWorkload ? "the read scopes" : "the client’s"}
        bind:value={form.scope}
      />
    </div>
  {/if}
  <TextField
    mono
    rows={2}
    label="Public keys"
    placeholder="found by discovery"
    hint="A key set, as JSON."
    bind:value={form.keys}
  />
</Dialog>
