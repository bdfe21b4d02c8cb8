<!-- @component A state as a coloured icon, one line of text high. -->
<script lang="ts">
  import type { Look } from "../types";

  const { tone, icon: Glyph, label }: Look = $props();
</script>

<span class="toned" data-tone={tone} role="img" aria-label={label} title={label}><Glyph /></span>

<style>
  span {
    display: inline-flex;
    flex: none;
    align-items: center;
    height: 20px;
  }
</style>
