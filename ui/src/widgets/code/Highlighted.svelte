<script lang="ts">
  import { tokens } from "@/text/json";

  const { text }: { text: string } = $props();
</script>

{#each tokens(text) as token, index (index)}<span class={token.kind}>{token.text}</span>{/each}

<style>
  .name {
    color: var(--code-name);
  }

  .string {
    color: var(--code-string);
  }

  .literal {
    color: var(--code-literal);
  }
</style>
