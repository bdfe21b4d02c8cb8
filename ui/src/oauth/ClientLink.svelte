<script lang="ts">
  import { href } from "@/state";

  const { id, name }: { id: string; name: string | null } = $props();
</script>

<a class="link truncate" href={href("clients", { id })} title={id}><bdi>{name ?? id}</bdi></a>
