<script lang="ts">
  import type { Snippet } from "svelte";
  import { CircleX, TriangleAlert } from "@/icons";
  import type { Fault } from "../types";

  interface Props {
    label: string;
    hint?: string;
    faults?: Fault[];
    /** The control, which takes the attributes that tie it to its label and notes. */
    children: Snippet<[{ id: string; "aria-describedby": string; "aria-invalid": boolean }]>;
  }

  const { label, hint, faults = [], children }: Props = $props();
  const id = $props.id();
</script>

<div class="field">
  <label class="medium" for={id}>{label}</label>
  {@render children({
    id,
    "aria-describedby": `${id}-notes`,
    "aria-invalid": faults.some((fault) => fault.tone === "bad"),
  })}
  <div id="{id}-notes" class="small" aria-live="polite">
    {#each faults as { tone, text }, index (index)}
      {@const Glyph = tone === "bad" ? CircleX : TriangleAlert}
      <p class="fault toned" data-tone={tone}><Glyph />{text}</p>
    {:else}
      {#if hint}<p class="muted">{hint}</p>{/if}
    {/each}
  </div>
</div>

<style>
  .field {
    display: flex;
    flex-direction: column;
    gap: var(--s1);
    min-width: 0;
  }

  .fault {
    display: flex;
    gap: 6px;

    :global(svg) {
      width: 13px;
      height: 18px;
    }
  }
</style>
