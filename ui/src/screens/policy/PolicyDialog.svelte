<!-- @component Saves changes of policy, after showing what the real policy code makes of them. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import { call, type PolicyChange } from "@/api";
  import { Consequences } from "@/oauth";
  import { live, toast } from "@/state";
  import { Dialog, FailureNotice, Section } from "@/widgets";

  interface Props {
    title: string;
    description?: string;
    action: string;
    danger?: boolean;
    changes: PolicyChange[];
    onsaved?: () => void;
    onclose: () => void;
    children?: Snippet;
  }

  const { action, danger, changes, onsaved, children, ...dialog }: Props = $props();
  const preview = live("preview_policy", () => (changes.length ? { changes } : null));
  const risks = $derived(preview.value?.risks.join() ?? "");
  /** The risks that were ticked off. Other risks need another tick. */
  let accepted = $state("");

  async function run() {
    const saved = onsaved;
    await call("change_policy", { changes });
    toast("Saved. It applies from the next request.");
    saved?.();
  }

  const ready = $derived(
    preview.settled && preview.value !== undefined && (!risks || risks === accepted),
  );
</script>

<Dialog
  wide
  {...dialog}
  submit={{ label: action, run, danger: danger || risks !== "", disabled: !ready }}
>
  {@render children?.()}
  <FailureNotice failure={preview.failure} />
  {#if preview.value}
    <Section title="Effect on known clients">
      {#if !preview.value.impacts.length}
        <p class="muted">No known client gains or loses a scope or its sign-in.</p>
      {/if}
      <Consequences
        preview={preview.value}
        bind:accepted={() => accepted === risks, (yes) => (accepted = yes ? risks : "")}
      />
    </Section>
  {/if}
</Dialog>
