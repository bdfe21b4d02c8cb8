<!-- @component Edits the claims of a user or a user-defined client, beside the resulting token. -->
<script lang="ts">
  import { untrack } from "svelte";
  import { call, type ClaimsOwner } from "@/api";
  import { live, toast } from "@/state";
  import { pretty } from "@/text/json";
  import { Code, CodeEditor, Dialog, FailureNotice, Field, Notice, TextField } from "@/widgets";
  import { CLAIMS_EXAMPLE, readClaims, writeClaims, type Claims } from "./claims";

  interface Props {
    owner: ClaimsOwner;
    saved: { claims: Claims; subject?: string | null };
    onclose: () => void;
  }

  const { owner, saved, onclose }: Props = $props();
  const user = $derived("user" in owner ? owner.user : undefined);
  const before = untrack(() => ({ subject: saved.subject ?? "", text: writeClaims(saved.claims) }));
  const form = $state({ ...before });

  // Only what was edited is sent, so the rest stays exactly as it is stored.
  const typed = $derived(form.text === before.text ? {} : readClaims(form.text));
  const draft = $derived({
    subject: form.subject === before.subject ? undefined : form.subject,
    claims: typed.claims,
  });
  const preview = live("preview_claims", () => (typed.problem ? null : { owner, draft }));
  const refused = $derived(!!typed.problem || (preview.settled && !!preview.failure));

  async function run() {
    await call("set_claims", { owner, draft });
    toast("Saved the claims.");
  }
</script>

<Dialog
  wide
  title="Claims of {user ?? 'this client'}"
  description={user
    ? "They go into this user's new access and ID tokens, and into userinfo."
    : "They go into its new access tokens. A user's claim of the same name wins."}
  submit={{ label: "Save", run, disabled: refused }}
  {onclose}
>
  <div class="pair">
    <div class="stack">
      {#if user}
        <TextField
          mono
          label="Subject"
          placeholder={user}
          hint="The sub claim, kept as typed: auth0|123."
          bind:value={form.subject}
        />
      {/if}
      <Field label="Claims" hint="A JSON object.">
        {#snippet children(control)}
          <CodeEditor
            {...control}
            label="Claims"
            placeholder="None. For example: {CLAIMS_EXAMPLE}"
            bind:value={form.text}
          />
        {/snippet}
      </Field>
    </div>
    <section class="token stack" aria-label="Resulting token">
      <h3 class="medium">The access token that results</h3>
      {#if typed.problem}
        <Notice tone="warn" role="status"><span>{typed.problem}</span></Notice>
      {:else if preview.value}
        <Code highlight text={pretty(preview.value)} what="token's claims" />
      {:else}
        <FailureNotice failure={preview.failure} />
      {/if}
    </section>
  </div>
</Dialog>

<style>
  .token {
    gap: var(--s1);
  }
</style>
