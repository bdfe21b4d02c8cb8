<script lang="ts">
  import { Check, Copy } from "@/icons";
  import { attempt } from "@/state";
  import Button from "./Button.svelte";

  const { text, what }: { text: string; what: string } = $props();
  let copied = $state(false);

  async function copy() {
    await navigator.clipboard.writeText(text);
    copied = true;
    setTimeout(() => (copied = false), 1500);
  }
</script>

<Button
  variant="ghost"
  small
  icon={copied ? Check : Copy}
  label={copied ? "Copied" : `Copy ${what}`}
  onclick={() => attempt(copy)}
/>
