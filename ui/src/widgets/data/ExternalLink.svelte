<!-- @component An address that a client chose: a link if it is on the web, and else only text. -->
<script lang="ts">
  const { url }: { url: string } = $props();
</script>

{#if /^https?:\/\//i.test(url)}
  <a class="link mono" href={url} target="_blank" rel="noopener noreferrer">{url}</a>
{:else}
  <code>{url}</code>
{/if}
