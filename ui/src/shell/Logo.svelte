<script lang="ts">
  import src from "../../../src-tauri/desktop/icons/icon.svg";

  const { size }: { size: number } = $props();
</script>

<img {src} alt="" width={size} height={size} />
