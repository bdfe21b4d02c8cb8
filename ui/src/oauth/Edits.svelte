<script lang="ts">
  import type { Edit, JsonValue } from "@/api";
  import { plain } from "@/text/json";
  import { words } from "@/text/words";
  import { Changes } from "@/widgets";

  const { edits }: { edits: Edit[] } = $props();

  /** A list's entries, a record's members, or the words of a string, as scopes and hosts are. */
  function entries(value: JsonValue): string[] {
    if (Array.isArray(value)) return value.map(plain);
    if (typeof value !== "object") return words(String(value));
    return Object.entries(value ?? {}).map(([name, member]) => `${name}: ${plain(member)}`);
  }
</script>

{#each edits as edit, index (index)}
  {@const [before, after] = [entries(edit.before), entries(edit.after)]}
  <div class="stack">
    <p class="medium">{edit.subject}</p>
    <Changes
      kept={before.filter((entry) => after.includes(entry))}
      removed={before.filter((entry) => !after.includes(entry))}
      added={after.filter((entry) => !before.includes(entry))}
    />
  </div>
{/each}
