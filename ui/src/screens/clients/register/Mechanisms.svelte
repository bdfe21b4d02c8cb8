<script lang="ts">
  import type { ClientKind } from "@/api";
  import { ChevronRight } from "@/icons";
  import { ALL_KINDS, KINDS } from "@/oauth";

  const { onchoose }: { onchoose: (kind: ClientKind) => void } = $props();
</script>

<div class="stack">
  {#each ALL_KINDS as kind (kind)}
    {@const { name, suits, tone, icon: Glyph } = KINDS[kind]}
    <button class="card row" type="button" data-autofocus onclick={() => onchoose(kind)}>
      <span class="glyph" data-tone={tone}><Glyph /></span>
      <span class="stack tight grow">
        <strong>{name}</strong><span class="muted">{suits}</span>
      </span>
      <ChevronRight class="muted" />
    </button>
  {/each}
</div>

<style>
  button {
    gap: var(--s3);
    padding: var(--s3);

    &:hover {
      border-color: var(--line-strong);
      background: var(--sunken);
    }
  }

  .glyph {
    display: flex;
    padding: 10px;
    border-radius: var(--radius);
    background: var(--tone-soft);
    color: var(--tone);
  }
</style>
