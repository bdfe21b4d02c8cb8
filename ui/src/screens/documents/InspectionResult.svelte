<script lang="ts">
  import type { Inspection } from "@/api";
  import { CheckList } from "@/oauth";
  import { count } from "@/text/words";
  import { Notice } from "@/widgets";

  const { inspection }: { inspection: Inspection } = $props();
  const faults = $derived(inspection.checks.filter(({ verdict }) => verdict === "failed").length);
</script>

<Notice tone={inspection.accepted ? "good" : "bad"} role="status">
  <strong>
    {inspection.accepted
      ? "This document would be accepted."
      : `This document would be refused: ${count(faults, "problem")}.`}
  </strong>
</Notice>
<CheckList checks={inspection.checks} />
