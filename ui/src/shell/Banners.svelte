<script lang="ts">
  import { TriangleAlert } from "@/icons";
  import { useServer } from "@/state";
  import { BANNERS } from "./banners";

  const server = useServer();
  const banners = $derived(BANNERS.flatMap((source) => source(server)));
</script>

<div role="status" aria-label="Warnings">
  {#each banners as { tone, text, link } (text)}
    <div class="banner row small toned" data-tone={tone}>
      <TriangleAlert />
      <p class="medium grow">{text}</p>
      {#if link}<a class="link" href={link.href}>{link.label}</a>{/if}
    </div>
  {/each}
</div>

<style>
  .banner {
    padding: 6px var(--s4);
    border-bottom: 1px solid color-mix(in srgb, var(--tone) 20%, transparent);
    background: var(--tone-soft);
  }

  a {
    color: inherit;
    white-space: nowrap;
  }
</style>
