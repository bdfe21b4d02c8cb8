<!-- @component What may appear above any screen. -->
<script lang="ts">
  import RemedyDialog from "@/oauth/RemedyDialog.svelte";
  import { remedying } from "@/oauth/remedying.svelte";
  import { confirmation } from "@/state/confirmation.svelte";
  import { Dialog } from "@/widgets";
  import { onShortcut, overlay } from "./keyboard.svelte";
  import Palette from "./Palette.svelte";
  import Shortcuts from "./Shortcuts.svelte";
  import Toasts from "./Toasts.svelte";

  const close = () => (overlay.open = null);
</script>

<svelte:window onkeydown={onShortcut} />

{#if overlay.open === "palette"}
  <Palette onclose={close} />
{:else if overlay.open === "shortcuts"}
  <Shortcuts onclose={close} />
{/if}

{#if confirmation.question}
  {@const { title, consequence, action, run } = confirmation.question}
  <Dialog
    {title}
    description={consequence}
    submit={{ label: action, danger: true, run }}
    onclose={() => (confirmation.question = null)}
  />
{/if}

{#if remedying.remedy}
  <RemedyDialog remedy={remedying.remedy} onclose={() => (remedying.remedy = null)} />
{/if}

<Toasts />
