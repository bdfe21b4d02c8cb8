<!-- @component An address that a client chose: a link if it is on the web, and else only text. -->
<script lang="ts">
  import { visible } from "@/text/visible";

  const { url }: { url: string } = $props();
</script>

{#if /^https?:\/\//i.test(url)}
  <a class="link mono" href={url} target="_blank" rel="noopener noreferrer">{visible(url)}</a>
{:else}
  <code>{visible(url)}</code>
{/if}
